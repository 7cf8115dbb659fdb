// Divides a message into its statements, as the server does. Takes any bytes.
#pragma once

#include <string_view>

#include "core/base/interrupt.h"
#include "core/sql/lex/lexer.h"

namespace rk::sql {

class Splitter {
 public:
  Splitter(std::string_view text, Interrupt& interrupt) : lexer_(text, interrupt) {}

  // The next statement with its comments, without its semicolon and the white space around it. One that holds
  // nothing but comments is skipped. Empty after the last.
  std::string_view next();

  // Whether a semicolon followed the statement that next() gave.
  bool was_terminated() const { return was_terminated_; }

 private:
  Lexer lexer_;
  bool was_terminated_ = false;
};

}  // namespace rk::sql
