#pragma once

#include <string_view>

#include "core/sql/folds/pass.h"
#include "core/sql/normalize/output.h"
#include "core/sql/rules/steps.h"

namespace rk::sql {

// One turn: runs the chosen rows of the fold table on each statement of a text, and writes them out again.
class Folder {
 public:
  Folder(Folds folds, Interrupt& interrupt)
      : interrupt_(interrupt), work_(folds, interrupt), output_(interrupt) {}

  // `normalized` must be followed by kTextPadding readable bytes.
  Change fold(std::string_view normalized);

  // After a change. Spaced and numbered as the normalizer will most likely leave it.
  std::string_view text() const { return output_.text(); }

 private:
  template <size_t kRow>
  void run_row();
  void write_statement();

  Interrupt& interrupt_;
  Workspace work_;
  Change change_ = Change::kNone;
  Context context_ = Context::kNothing;
  Output output_;
};

}  // namespace rk::sql
