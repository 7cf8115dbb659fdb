#include "core/sql/syntax/statement_builder.h"

#include <string>

namespace rk::sql {

void StatementBuilder::push_back_after(Kind previous, Token token) {
  const Reading reading = reading_after(previous, token.kind);
  push_back_as_it_is({reading.kind, token.text});
  s_.nodes_[end_ - 1].flags = reading.flags;
}

void StatementBuilder::check_size() const {
  if (end_ - Statement::kFirst <= Statement::kMaxTokens) return;
  throw LimitExceeded("statement exceeds the limit of " + std::to_string(Statement::kMaxTokens) +
                      " tokens for folds and tables");
}

}  // namespace rk::sql
