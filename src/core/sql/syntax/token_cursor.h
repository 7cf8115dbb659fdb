// Reads the tokens of a Statement as a Lexer reads text, so that rules/value_forms.h serves both.
#pragma once

#include "core/sql/rules/value_forms.h"
#include "core/sql/syntax/statement.h"

namespace rk::sql {

struct TokenCursor {
  const Statement* statement;
  Index index;

  Token peek() const { return {(*statement)[index].kind, (*statement)[index].text}; }

  Token next() {
    const Token token = peek();
    index += index < statement->end();
    statement->interrupt().advance();
    return token;
  }
};

// Each gives the index after what starts at `index`, or `index` if it is not there.

inline Index after_type(const Statement& statement, Index index) {
  TokenCursor cursor{&statement, index};
  return skip_type(cursor) ? cursor.index : index;
}

inline Index after_value(const Statement& statement, Index index) {
  TokenCursor cursor{&statement, index};
  return skip_value(cursor) ? cursor.index : index;
}

}  // namespace rk::sql
