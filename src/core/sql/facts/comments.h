#pragma once

#include <string_view>

#include "core/sql/lex/lexer.h"

namespace rk::sql {

// The comments that Lexer::next_or_comment gives, but sooner: only strings need the lexer on the way, and
// nothing is read after the last `/*` or `--`.
class Comments {
 public:
  Comments(std::string_view text, Interrupt& interrupt)
      : text_(text), lexer_(text, interrupt), interrupt_(interrupt) {}

  // kEnd after the last.
  Token next();

 private:
  size_t find(char first, char second, size_t from, size_t end) const;
  size_t pass_names(size_t at, size_t end, bool& is_in_name) const;
  size_t pass_token(size_t at);

  std::string_view text_;
  Lexer lexer_;  // Stands between two tokens.
  Interrupt& interrupt_;
  bool has_searched_ = false;
  // Where the next block comment may start, and the next of either kind.
  size_t block_ = 0;
  size_t opening_ = 0;
};

// False for most texts that have none, and far sooner.
inline bool may_have_comments(std::string_view text) {
  return text.find('/') != std::string_view::npos || text.find('-') != std::string_view::npos;
}

}  // namespace rk::sql
