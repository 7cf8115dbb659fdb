// An alias is a name after an operand or AS, but most such names are none:
//
//   create view v as select a from t order by a        update t set a = $1
//               ^ before any query            ^ BY            ^   ^ no table or select item ends here
//
// broken_normalizer_invariant in test/support/sql_invariants.h compares the result with that of always
// running the fold.
#include "core/sql/folds/alias_places.h"

#include "core/sql/syntax/expressions.h"

namespace rk::sql {
namespace {

using enum Kind;

// The tokens from which on an outline may find a query or a table with an alias.
uint64_t query_words(const Statement& s, Index from) {
  const uint64_t words = s.marks<kSelect, kUpdate, kInto, kFrom, kTable, kJoin, kUsing, kClause>(from);
  const bool defines_table =
      from == Statement::kFirst && s.kind(from + 1) == kTable && s[from].is("create", "alter");
  return defines_table ? words & ~uint64_t{2} : words;
}

bool may_name_table(const Statement& s, Index name) {
  if (s.kind(name - 1) == kAs) return true;
  return s.kind(name) != kSet &&
         (is_among<kClose, kCloseBracket, kStar>(s.kind(name - 1)) |
          is_among<kFrom, kJoin, kComma, kUsing, kUpdate, kInto, kTable, kOpen, kReserved, kDot, kWith>(
              s.kind(name - 2))) != 0;
}

bool may_name_column(const Statement& s, Index name) {
  const Kind before = s.kind(name - 1);
  if (before == kGroup) return s[name - 2].is("within");
  return can_follow_select_item(s.kind(name + 1)) &&
         !(before == kBy && is_any(s.kind(name - 2), kOrder, kGroup));
}

}  // namespace

bool may_have_alias(const Statement& s) {
  static constexpr KindBits kNames(can_be_name);
  static constexpr KindBits kBeforeAlias([](Kind kind) { return may_end_operand(kind) || kind == kAs; });
  bool has_seen_query = false;
  const auto names = s.marked([&](Index from) {
    const uint64_t words = query_words(s, from);
    const uint64_t in_query = has_seen_query ? UINT64_MAX : words | -words;
    has_seen_query |= words != 0;
    return s.marks(from, kNames) & s.marks(from - 1, kBeforeAlias) & in_query;
  });
  for (const Index name : names) {
    if (may_name_table(s, name) || may_name_column(s, name)) return true;
  }
  // The outline takes the x of `rows from x` for an alias.
  return s.has<kFrameUnit>();
}

}  // namespace rk::sql
