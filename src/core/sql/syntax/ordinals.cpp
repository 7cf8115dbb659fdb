#include "core/sql/syntax/ordinals.h"

namespace rk::sql {

OrdinalUsers::OrdinalUsers(const Statement& s) {
  using enum Kind;
  if (!s.has<kNumber>()) return;
  is_user_.assign(s.end(), false, s.interrupt());

  struct Level {
    Index opener;
    Index last;
    Index query;  // The group of the nearest query, or kNoIndex among the modifiers of a type.
  };
  Buffer<Level, 16> levels;
  const auto walk = [&](auto visit) {
    levels.clear();
    levels.push_back({Statement::kFirst - 1, s.end(), Statement::kFirst - 1});
    for (const Index index : s.of_kinds<kOpen, kSelect, kOrder, kNumber>()) {
      while (index > levels.back().last) levels.pop_back();
      visit(index, levels.back());
      if (s.kind(index) != kOpen) continue;
      const Kind before = s.kind(index - 1);
      const bool holds_ordinals = is_among<kBy, kComma, kOpen, kOn, kRollup, kSets, kAll, kDistinct>(before);
      levels.push_back({index, s.last(index), holds_ordinals ? levels.back().query : kNoIndex});
    }
  };
  walk([&](Index index, Level& level) {
    if (is_any(s.kind(index), kSelect, kOrder)) level.query = level.opener;
    if (s.kind(index) == kNumber && level.query != kNoIndex) is_user_[level.query] = true;
  });
  if (!s.has<kSetOperation>() && s.kind(Statement::kFirst) != kOpen) return;
  // The ORDER BY after a UNION also points into branches that are in parentheses.
  walk([&](Index index, const Level& level) {
    const bool starts_branch = is_any(s.kind(index - 1), kEnd, kOpen, kSetOperation) ||
                               s.kind(index - 2) == kSetOperation ||
                               (s.kind(index) == kOpen && s.kind(s.after(index)) == kSetOperation);
    if (s.kind(index) == kOpen && starts_branch && is_user_[level.opener]) is_user_[index] = true;
  });
}

}  // namespace rk::sql
