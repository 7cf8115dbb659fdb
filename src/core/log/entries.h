// Divides a stderr log into entries: a prefix, a label such as "LOG:  ", a message and its continuation
// lines.
//
// The server puts a tab after every line break in a message, and only the first label of a line counts. So
// nothing in a statement, a parameter or an error's context can pass for an entry.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"

namespace rk::log {

// A label is looked for in this much of a line.
inline constexpr size_t kMaxHeadBytes = 4096;

struct Label {
  enum Kind : uint8_t { kLog, kFailure, kOther };

  Kind kind;
  size_t start;
  size_t colon;
};

std::optional<Label> find_label(std::string_view line);

// The position of the first line feed from `from` on, or the size of the text.
size_t find_line_end(std::string_view text, size_t from, Interrupt& interrupt);

struct Entry {
  size_t line;  // From 1.
  Label::Kind kind;
  std::string_view prefix;
  std::string_view message;     // As it stands in the log, without the last line end.
  std::string_view first_line;  // Of the message, without its line end.
  bool crlf;
  bool terminated;
};

// Lines that belong to no entry are skipped.
class EntryScanner {
 public:
  explicit EntryScanner(std::string_view log) : log_(log) {}

  bool next(Entry& entry, Interrupt& interrupt);

 private:
  size_t take_line(Interrupt& interrupt);

  std::string_view log_;
  size_t position_ = 0;
  size_t lines_taken_ = 0;
  size_t last_line_without_crlf_ = 0;
};

// The entry's message from byte `from` of its first line on, as it was before the server and any conversion
// to CRLF wrote it to the log. The result points into the log or into `scratch`.
std::string_view unfold(const Entry& entry, size_t from, Buffer<char>& scratch, Interrupt& interrupt);

}  // namespace rk::log
