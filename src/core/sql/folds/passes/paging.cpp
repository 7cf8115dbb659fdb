// The fold `paging`:
//
//   order by id limit $1 offset $2        order by id offset $1 rows fetch next $2 rows only
//   order by id limit $1                  order by id fetch first $1 rows only
#include "core/sql/folds/engine/pass.h"
#include "core/sql/syntax/token_cursor.h"

namespace rk::sql {
namespace {

using enum Kind;

// The index after `offset $1 rows`, or `offset` if more than a value follows it.
Index after_offset(const Statement& s, Index offset) {
  Index end = after_value(s, offset + 1);
  if (end == offset + 1) return offset;
  end += s[end].is("row", "rows");
  return is_any(s.kind(end), kEnd, kClose, kLimit, kFetch, kClause, kOn, kWith, kSetOperation) ? end : offset;
}

}  // namespace

bool fold_paging(Workspace& work) {
  Statement& s = work.statement;
  bool has_changed = false;
  for (const Index index : s.of_kinds<kClause, kFetch>()) {
    if (s[index].is("offset")) {
      const Index end = after_offset(s, index);
      s.remove(index, end);
      has_changed |= end > index;
    } else if (s.kind(index) == kFetch && index > Statement::kFirst && s[index + 1].is("next")) {
      // Later pages often say NEXT where the first one says FIRST.
      s.set_text(index + 1, kNewToken<"first", kFirst>.text);
      has_changed = true;
    }
  }
  return has_changed;
}

}  // namespace rk::sql
