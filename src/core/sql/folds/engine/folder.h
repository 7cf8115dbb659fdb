#pragma once

#include <string_view>

#include "core/sql/folds/engine/pass.h"
#include "core/sql/normalize/output.h"

namespace rk::sql {

// Runs the chosen passes on each statement of a text, once.
class Folder {
 public:
  Folder(Folds folds, Interrupt& interrupt) : work_(folds, interrupt), output_(interrupt) {}

  // Says whether a pass changed anything. `normalized` must be followed by kTextPadding readable bytes.
  bool fold(std::string_view normalized);

  // After a change, the new text. It is yet to be normalized.
  std::string_view text() const { return output_.text(); }

 private:
  bool mark_names();
  bool fold_statement();

  Workspace work_;
  Output output_;
};

}  // namespace rk::sql
