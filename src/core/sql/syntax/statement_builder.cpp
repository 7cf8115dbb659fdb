#include "core/sql/syntax/statement_builder.h"

#include <string>

namespace rk::sql {

void StatementBuilder::push_back_after(Kind previous, Token token) {
  const Cursor cursor = room(1);
  *cursor.kind = reading_after(previous, token.kind);
  *cursor.node = {token.text, *cursor.kind};
  ++end_;
}

void StatementBuilder::check_size() const {
  if (end_ - Statement::kFirst <= Statement::kMaxTokens) return;
  throw LimitExceeded("statement exceeds the limit of " + std::to_string(Statement::kMaxTokens) +
                      " tokens for folds and tables");
}

}  // namespace rk::sql
