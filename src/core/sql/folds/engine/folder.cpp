#include "core/sql/folds/engine/folder.h"

#include "core/sql/folds/engine/statement_writer.h"
#include "core/sql/syntax/keyword_names.h"
#include "core/sql/syntax/statement_reader.h"

namespace rk::sql {

// A reserved word as a label gets quotes where that matters: `aliases` finds its uses by their spelling, as
// in `t."order"`, and the word after `as as` would be read as a label too.
bool Folder::mark_names() {
  Statement& s = work_.statement;
  bool has_changed = false;
  for (const Index label : mark_keyword_names(s)) {
    s.interrupt().advance();
    if (!work_.folds.has("aliases") && !s[label].is_spelled("as")) continue;
    work_.quote(label);
    has_changed = true;
  }
  return has_changed;
}

bool Folder::fold_statement() {
  work_.begin_statement();
  bool has_changed = mark_names();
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
  bool has_changed = false;
  for (StatementReader reader(normalized, work_.statement.interrupt()); reader.read(work_.statement);) {
    has_changed |= fold_statement();
    if (!has_changed && reader.is_done()) break;
    write_statement(work_.chain, output_);
  }
  return has_changed;
}

}  // namespace rk::sql
