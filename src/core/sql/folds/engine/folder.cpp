#include "core/sql/folds/engine/folder.h"

#include <utility>

#include "core/sql/folds/engine/statement_writer.h"
#include "core/sql/syntax/statement_reader.h"

namespace rk::sql {

bool Folder::fold_statement() {
  work_.begin_statement();
  bool has_changed = false;
  const Fold* previous = nullptr;
  for (const Fold& fold : kFoldTable) {
    if (fold.stage == Stage::kMessage || !work_.folds.has(fold)) continue;
    if (previous != nullptr && previous->pass == fold.pass) continue;
    const bool shares_outline =
        previous != nullptr && previous->stage == Stage::kOutline && fold.stage == Stage::kOutline;
    if (!shares_outline) work_.tidy_up();
    if (!is_any(fold.stage, Stage::kTokensAsRead, Stage::kNames)) work_.statement.match_groups();
    has_changed |= fold.pass(work_);
    previous = &fold;
  }
  work_.tidy_up();
  return has_changed;
}

bool Folder::fold(std::string_view normalized) {
  output_.move_to({0, 0});
  work_.early_stop.begin_turn();
  bool has_changed = false;
  for (StatementReader reader(normalized, work_.statement.interrupt()); reader.read(work_.statement);) {
    has_changed |= fold_statement();
    if (!has_changed && reader.is_done()) break;
    write_statement(work_.chain, output_);
    work_.early_stop.statement_written(work_.chain);
  }
  return has_changed;
}

}  // namespace rk::sql
