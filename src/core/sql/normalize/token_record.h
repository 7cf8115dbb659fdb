#pragma once

#include <cassert>

#include "core/sql/normalize/output.h"
#include "core/sql/syntax/statement_builder.h"

namespace rk::sql {

// The tokens of an Output, noted as they are written, which spares the folds reading the text again. The
// normalizer's inner loop stores most of them itself; catch_up() reads what anything else has written.
//
// broken_record_invariant in test/support/sql_invariants.h compares them with a StatementReader's.
class TokenRecord {
 public:
  TokenRecord(Statement& statement, Output& output)
      : tokens_(statement), output_(output), interrupt_(statement.interrupt()), text_(output.text().data()) {}

  StatementBuilder& tokens() { return tokens_; }

  // Says that the tokens are those of the output as it stands.
  void confirm() {
    end_ = output_.mark().size;
    output_.watch_from(end_);
  }

  // For an output that is one word so far.
  void take_first_word(Kind kind) {
    assert(tokens_.empty());
    tokens_.push_back_as_it_is({kind, output_.text()});
    confirm();
  }

  // False if the output has moved in memory, which ends the record.
  bool catch_up() {
    if (output_.text().data() != text_) return false;
    if (output_.mark().size != end_ || output_.unchanged_size() != end_) read_changes();
    return output_.text().data() == text_;
  }

  // True if the statement now holds the tokens of the whole output.
  bool finish() {
    output_.padded_text();
    if (!catch_up() || tokens_.empty()) return false;
    tokens_.finish();
    return true;
  }

 private:
  void read_changes();

  StatementBuilder tokens_;
  Output& output_;
  Interrupt& interrupt_;
  const char* const text_;
  size_t end_ = 0;
};

}  // namespace rk::sql
