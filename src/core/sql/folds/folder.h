#pragma once

#include <string_view>

#include "core/sql/folds/pass.h"
#include "core/sql/folds/statement_writer.h"
#include "core/sql/normalize/normalizer.h"

namespace rk::sql {

// One turn: runs the chosen rows of the fold table on each statement of a text, and writes them out again.
class Folder {
 public:
  Folder(Folds folds, bool is_quick, Output& output, Interrupt& interrupt)
      : work_(folds, is_quick, interrupt), writer_(work_.statement, work_.chain, output) {}

  // Runs the normalizer, and keeps its tokens for a fold() of its text.
  void normalize(Normalizer& normalizer);

  // `normalized` must be followed by kTextPadding readable bytes.
  Change fold(std::string_view normalized);

  // After a change, the output holds the new text. Says whether normalizing that would change nothing.
  bool is_surely_normal() const { return writer_.is_surely_normal(); }

 private:
  template <size_t kRow>
  void run_row();
  void tidy_up();
  void fold_statement(bool is_last);
  void read_and_fold(std::string_view normalized);

  bool has_tokens_ = false;
  Change change_ = Change::kNone;
  Clues clues_ = 0;
  StatementPass* last_pass_ = nullptr;
  Workspace work_;
  StatementWriter writer_;
};

}  // namespace rk::sql
