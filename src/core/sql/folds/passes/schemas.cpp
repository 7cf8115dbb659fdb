// The fold `schemas`:
//
//   select acme.kiln.id, acme.heat_of(id) from acme.kiln
//   select kiln.id, heat_of(id) from kiln
#include "core/sql/folds/engine/pass.h"
#include "core/sql/lex/keywords.h"

namespace rk::sql {
namespace {

// `pg_catalog.position(a, b)` is a plain call, but `position(` has a syntax of its own.
bool needs_quotes_to_be_called(const Node& name) {
  return is_column_word(name.text) && !name.is_spelled("substring", "overlay", "trim", "coalesce", "nullif",
                                                       "greatest", "least", "json_object", "xmlconcat");
}

bool takes_modifiers(const Node& type) {
  return is_any(kind_of_word(type.text), Kind::kModifiedType, Kind::kTemporalType, Kind::kTime);
}

}  // namespace

bool fold_schemas(Workspace& work) {
  Statement& s = work.statement;
  if (!s.has<Kind::kDot>()) return false;
  const Outline& outline = work.outline();
  bool has_changed = false;
  // `dot` is the first one of a name. After another dot, names are the fields of a row.
  const auto keep_last = [&](Index dot, Index end, Index kept_tokens) {
    if (end - kept_tokens < dot || !can_be_name(s.kind(dot - 1)) || s.kind(dot - 2) == Kind::kDot) return;
    s.remove(dot - 1, end - kept_tokens);
    has_changed = true;
  };
  for (const Source& source : outline.sources) {
    if (source.name_end > source.name + 1) {
      if (source.type == Source::Type::kFunction && needs_quotes_to_be_called(s[source.name_end - 1]))
        work.quote(source.name_end - 1);
      keep_last(source.name + 1, source.name_end, 1);
    }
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
      const bool is_call = s.kind(end) == Kind::kOpen;
      // That of a source is gone by now. In a type, `pg_catalog.numeric(` and `numeric(` are the same.
      const uint8_t flags = s[dot - 1].flags;
      if (is_call && (flags & Node::kIsRemoved) == 0 && needs_quotes_to_be_called(s[end - 1]) &&
          (flags == Node::kIsName || !takes_modifiers(s[end - 1])))
        work.quote(end - 1);
      keep_last(dot, end, is_call ? 1 : 3);
    }
  }
  return has_changed;
}

}  // namespace rk::sql
