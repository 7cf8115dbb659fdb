// Divides the lines of a CSV record into columns.
#pragma once

#include <cstddef>
#include <string_view>

#include "core/log/lines/line.h"
#include "core/log/lines/text.h"

namespace rk::log {

// As a spreadsheet saves an empty row.
inline bool is_empty_row(std::string_view line) {
  take_while(line, [](char c) { return is_any(c, ',', ';', '\t', ' ', '|', '"'); });
  return line.empty();
}

class CsvScanner {
 public:
  explicit CsvScanner(char separator = ',', bool may_end_in_cr = false)
      : separator_(separator), may_end_in_cr_(may_end_in_cr) {}

  // Calls append(text) for each piece of column(). The line may be partial. True at the end of a record.
  template <class Append>
  bool scan(const Line& line, Interrupt& interrupt, Append&& append) {
    for (std::string_view rest = line.text; !rest.empty();) {
      interrupt.advance();
      if (in_quotes_) {
        append(take(rest, rest.find('"')));
        after_quote_ = skip(rest, "\"");
        in_quotes_ = !after_quote_;
        continue;
      }
      if (may_end_in_cr_ && rest[0] == '\r') {
        unread_ = rest.substr(1);
        return true;
      }
      const bool is_separator = rest[0] == separator_;
      if (is_separator) {
        rest.remove_prefix(1);
        ++column_;
      } else if ((at_column_start_ || after_quote_) && skip(rest, "\"")) {
        if (after_quote_) append("\"");
        in_quotes_ = true;
      } else {
        is_malformed_ |= after_quote_ && !without_indent(rest).empty();
        append(take_while(rest, [&](char c) { return c != separator_ && (c != '\r' || !may_end_in_cr_); }));
      }
      at_column_start_ = is_separator;
      after_quote_ = false;
    }
    is_malformed_ |= line.truncated;
    if (line.partial) return false;
    if (!in_quotes_ || is_malformed_) return true;
    append(line.crlf ? "\r\n" : "\n");
    return false;
  }

  // What follows in the line, if a carriage return has ended the record.
  std::string_view unread() const { return unread_; }
  size_t column() const { return column_; }
  bool is_malformed() const { return is_malformed_; }
  void start_record() { *this = CsvScanner(separator_, may_end_in_cr_); }

 private:
  char separator_;
  bool may_end_in_cr_;
  std::string_view unread_;
  size_t column_ = 0;
  bool at_column_start_ = true;
  bool in_quotes_ = false;
  bool after_quote_ = false;
  bool is_malformed_ = false;
};

}  // namespace rk::log
