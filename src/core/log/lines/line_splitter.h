// Divides pieces of input into lines, and long lines into parts of a fixed size. Nothing after this step sees
// where a piece ended, so the entries cannot depend on it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/base/buffer.h"
#include "core/log/lines/line.h"

namespace rk::log {

class LineSplitter {
 public:
  static constexpr size_t kPartBytes = size_t{1} << 16;

  // Only once next() has used up the last piece.
  void feed(std::string_view piece) { piece_ = piece; }
  void finish() { finished_ = true; }

  bool has_input() const { return !piece_.empty(); }
  bool is_finished() const { return finished_; }
  uint64_t lines() const { return lines_; }

  // False if more input is needed, or all is read. The text is valid until the next call.
  bool next(Line& line, Interrupt& interrupt);

 private:
  bool next_from_carry(Line& line, Interrupt& interrupt);
  size_t cut(std::string_view window, Line& line);

  std::string_view piece_;
  Buffer<char> carry_;  // From earlier pieces. Its first carry_used_ bytes are given out.
  size_t carry_used_ = 0;
  size_t carry_searched_ = 0;
  char line_end_ = '\n';
  uint64_t lines_ = 0;
  bool in_line_ = false;
  bool finished_ = false;
};

}  // namespace rk::log
