// The fold `paging`:
//
//   order by id limit $1 offset $2        order by id offset $1 rows fetch next $2 rows only
//   order by id limit $1                  order by id fetch first $1 rows only
#include <algorithm>

#include "core/sql/folds/pass.h"
#include "core/sql/folds/token_cursor.h"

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

bool has_unclosed_group(const Statement& s) {
  for (const Index opener : s.of_kinds<kOpen, kOpenBracket>()) {
    if (!s[opener].is_closed()) return true;
  }
  return false;
}

}  // namespace

Change fold_paging(Workspace& work) {
  Statement& s = work.statement;
  Change change = Change::kNone;
  for (const Index index : s.of_kinds<kClause, kFetch>()) {
    if (s[index].is("offset")) {
      const Index end = after_offset(s, index);
      s.remove(index, end);
      if (end == index) {
        work.doubt();
        continue;
      }
      // Without its OFFSET, a subquery may no longer need its parentheses, and a list may hold one value.
      const bool is_outermost = s.kind(end) == kEnd && !has_unclosed_group(s);
      change = std::max(change, is_outermost ? Change::kFinal : Change::kMayLeadOn);
    } else if (s.kind(index) == kFetch && index > Statement::kFirst && s[index + 1].is("next")) {
      // Later pages often say NEXT where the first one says FIRST.
      s.set_text(index + 1, kNewToken<"first", kFirst>.text);
      change = Change::kMayLeadOn;
    }
  }
  return change;
}

}  // namespace rk::sql
