#pragma once

#include <string_view>

#include "core/sql/facts/comments.h"

namespace rk::testing {

inline bool finds_the_lexers_comments(std::string_view text) {
  Interrupt never;
  sql::Lexer lexer(text, never);
  sql::Comments comments(text, never);
  for (sql::Token token = lexer.next_or_comment(); token.kind != sql::Kind::kEnd;
       token = lexer.next_or_comment()) {
    if (!is_comment(token)) continue;
    const sql::Token found = comments.next();
    if (found.begin() != token.begin() || found.end() != token.end() || !sql::may_have_comments(text))
      return false;
  }
  return comments.next().kind == sql::Kind::kEnd;
}

}  // namespace rk::testing
