// Divides a message into its statements, as the server does. Takes any bytes.
#pragma once

#include <string_view>

#include "core/base/interrupt.h"
#include "core/sql/lex/lexer.h"

namespace rk::sql {

class Splitter {
 public:
  // Without `skips` it reads every token, which is the plain way to the same result.
  Splitter(std::string_view text, Interrupt& interrupt, bool skips = true)
      : lexer_(text, interrupt), interrupt_(interrupt), scanned_end_(skips ? text.begin() : text.end()) {}

  // The next statement with its comments, without its semicolon and the white space around it. One that holds
  // nothing but comments is skipped. Empty after the last.
  std::string_view next();

  // Whether a semicolon followed the statement that next() gave.
  bool was_terminated() const { return was_terminated_; }

 private:
  void skip_ordinary_text();

  Lexer lexer_;
  Interrupt& interrupt_;
  const char* scanned_end_;  // Nothing before this is worth another skip.
  bool was_terminated_ = false;
};

}  // namespace rk::sql
