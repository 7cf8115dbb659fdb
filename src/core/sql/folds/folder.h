#pragma once

#include <string_view>

#include "core/sql/folds/pass.h"
#include "core/sql/normalize/output.h"
#include "core/sql/rules/steps.h"

namespace rk::sql {

// One turn: runs the chosen rows of the fold table on each statement of a text, and writes them out again.
class Folder {
 public:
  // Without `uses_clues` it runs every chosen pass, which is the plain way to the same result.
  Folder(Folds folds, bool uses_clues, Interrupt& interrupt)
      : interrupt_(interrupt), uses_clues_(uses_clues), work_(folds, interrupt), output_(interrupt) {}

  // `normalized` must be followed by kTextPadding readable bytes.
  Change fold(std::string_view normalized);

  // After a change. Spaced and numbered as the normalizer will most likely leave it.
  std::string_view text() const { return output_.text(); }

 private:
  template <size_t kRow>
  void run_row();
  void write_statement();

  Interrupt& interrupt_;
  const bool uses_clues_;
  Workspace work_;
  Clues clues_ = 0;
  StatementPass* last_pass_ = nullptr;
  bool has_groups_ = false;
  Change change_ = Change::kNone;
  Context context_ = Context::kNothing;
  Output output_;
};

}  // namespace rk::sql
