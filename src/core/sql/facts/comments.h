#pragma once

#include <string_view>

#include "core/sql/lex/lexer.h"

namespace rk::sql {

// The comments that Lexer::next_or_comment gives, but sooner: only strings need the lexer on the way, and
// nothing is read after the last `/*` or `--`.
class Comments {
 public:
  Comments(std::string_view text, Interrupt& interrupt)
      : text_(text),
        lexer_(text, interrupt),
        interrupt_(interrupt),
        block_(find("/*", 0)),
        line_(find("--", 0)) {}

  // kEnd after the last.
  Token next();

 private:
  size_t find(std::string_view opening, size_t from) const;
  size_t pass_quoted(size_t at);

  std::string_view text_;
  Lexer lexer_;  // Stands between two tokens.
  Interrupt& interrupt_;
  // Where the next of each kind may start.
  size_t block_;
  size_t line_;
};

}  // namespace rk::sql
