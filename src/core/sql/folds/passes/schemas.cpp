// The fold `schemas`:
//
//   select acme.kiln.id, acme.heat_of(id) from acme.kiln
//   select kiln.id, heat_of(id) from kiln
#include "core/sql/folds/engine/pass.h"

namespace rk::sql {

bool fold_schemas(Workspace& work) {
  Statement& s = work.statement;
  if (!s.has<Kind::kDot>()) return false;
  const Outline& outline = work.outline();
  bool has_changed = false;
  // `dot` is the first one of a name. After another dot, names are the fields of a row.
  const auto keep_last = [&](Index dot, Index end, Index kept_tokens) {
    if (end - kept_tokens < dot || !can_be_name(s.kind(dot - 1)) || s.kind(dot - 2) == Kind::kDot) return;
    s.remove(dot - 1, end - kept_tokens);
    work.early_stop.name_shortened(end - kept_tokens, end);
    has_changed = true;
  };
  for (const Source& source : outline.sources) {
    if (source.name_end > source.name + 1) keep_last(source.name + 1, source.name_end, 1);
    s.interrupt().advance();
  }
  const auto first_dots = s.marked([&](Index from) {
    const uint64_t dots = s.marks<Kind::kDot>(from);
    return dots & s.marks<Kind::kDot, Kind::kOpen>(from + 2) & ~s.marks<Kind::kDot>(from - 2);
  });
  for (const Index dot : first_dots) {
    const Index end = s.after_dotted_name(dot - 1);
    if (s.kind(end) == Kind::kDot && s.kind(end + 1) == Kind::kStar) {
      keep_last(dot, end + 2, 3);
    } else if (end > dot && (s.kind(end) == Kind::kOpen || end > dot + 2)) {
      keep_last(dot, end, s.kind(end) == Kind::kOpen ? 1 : 3);
    }
  }
  return has_changed;
}

}  // namespace rk::sql
