// The fold `schemas`:
//
//   select acme.kiln.id, acme.heat_of(id) from acme.kiln
//   select kiln.id, heat_of(id) from kiln
#include <algorithm>

#include "core/sql/folds/pass.h"
#include "core/sql/lex/keywords.h"

namespace rk::sql {

Change fold_schemas(Workspace& work) {
  Statement& s = work.statement;
  const Outline& outline = work.outline();
  Change change = Change::kNone;
  // `dot` is the first one of a name. After another dot, names are the fields of a row.
  const auto keep_last = [&](Index dot, Index end, Index kept_tokens) {
    if (end - kept_tokens < dot || !can_be_name(s.kind(dot - 1)) || s.kind(dot - 2) == Kind::kDot) return;
    s.remove(dot - 1, end - kept_tokens);
    // In `select update a.b`, b becomes an alias.
    if (s.kind(dot - 2) == Kind::kUpdate && dot - 2 > Statement::kFirst) work.suspect();
    // Some words mean more once they stand alone.
    const bool is_plain =
        kind_of_word(s[end - kept_tokens].text) == Kind::kName && s.kind(end) != Kind::kParameter;
    change = std::max(change, is_plain ? Change::kFinal : Change::kMayLeadOn);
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
  return change;
}

}  // namespace rk::sql
