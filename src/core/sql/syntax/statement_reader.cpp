#include "core/sql/syntax/statement_reader.h"

#include <algorithm>
#include <utility>

namespace rk::sql {

// Both return true at the end of the statement.

bool StatementReader::read_from_lexer(StatementBuilder& tokens, const char* limit) {
  do {
    const Token token = lexer_.next();
    if (ends_statement(token.kind)) return true;
    tokens.push_back_after(tokens.back().kind, token);
    tokens.check_size();
  } while (lexer_.position() < limit);
  return false;
}

bool StatementReader::read_from_batch(StatementBuilder& tokens) {
  while (index_ < batch_.count) {
    StatementBuilder::Cursor out = tokens.room(batch_.count - index_);
    size_t index = index_;
    for (Kind kind = tokens.back().kind;
         !is_among<Kind::kUnsure, Kind::kSemicolon, Kind::kQuotedColumnWord>(batch_.kinds[index]); ++index) {
      const Kind previous = std::exchange(kind, batch_.kinds[index]);
      const Kind reading = StatementBuilder::reading_after(previous, kind);
      *out.node++ = {{batch_.source + batch_.starts[index], batch_.source + batch_.ends[index]}, reading};
      *out.kind++ = reading;
    }
    tokens.move_to(out);
    tokens.check_size();
    index_ = std::min(index + 1, batch_.count);
    if (index == batch_.count) break;
    lexer_.seek(batch_.source + batch_.starts[index] - batch_.is_unquoted(index));
    if (read_from_lexer(tokens, batch_.source + batch_.ends[index])) return true;
  }
  return false;
}

bool StatementReader::read(Statement& statement) {
  StatementBuilder tokens(statement);
  while (!read_from_batch(tokens) && !scanner_.rest().empty()) {
    batch_.fill(scanner_);
    index_ = 0;
    statement.interrupt().advance(TokenBatch::kWindow);
    if (batch_.count > 0) continue;
    lexer_ = scanner_;
    const bool has_ended = read_from_lexer(tokens, lexer_.position());
    scanner_ = lexer_;
    if (has_ended) break;
  }
  if (tokens.empty()) return false;
  tokens.finish();
  return true;
}

}  // namespace rk::sql
