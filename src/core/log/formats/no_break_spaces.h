// A web page or a mail keeps runs of spaces by making some of them no-break spaces, and a copy has them too.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/base/buffer.h"
#include "core/log/lines/line.h"

namespace rk::log {

class NoBreakSpaces {
 public:
  // Only a log that has one after a label is such a copy. In any other, they are the clients' own.
  bool are_spaces(const Line& line) {
    if (line.number <= kJudgedLines && !is_copy_) is_copy_ = follows_label(line.text);
    return is_copy_;
  }

  // Valid until the next call.
  Line with_plain_spaces(Line line, Interrupt& interrupt);

 private:
  static constexpr uint64_t kJudgedLines = 100;

  static bool follows_label(std::string_view line);

  Buffer<char> plain_;
  bool is_copy_ = false;
};

}  // namespace rk::log
