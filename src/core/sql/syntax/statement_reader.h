#pragma once

#include <cstddef>
#include <string_view>

#include "core/sql/lex/lexer.h"
#include "core/sql/scan/token_batch.h"
#include "core/sql/syntax/statement_builder.h"

namespace rk::sql {

// Reads normalized text, one statement at a time.
class StatementReader {
 public:
  StatementReader(std::string_view normalized, Interrupt& interrupt)
      : scanner_(normalized, interrupt), lexer_(scanner_) {}

  // False after the last. The tokens point into the text.
  bool read(Statement& statement);

  bool is_done() const { return index_ == batch_.count && scanner_.rest().empty(); }

 private:
  bool read_from_batch(StatementBuilder& tokens);
  bool read_from_lexer(StatementBuilder& tokens, const char* limit);

  Lexer scanner_;
  Lexer lexer_;
  size_t index_ = 0;
  TokenBatch batch_;
};

}  // namespace rk::sql
