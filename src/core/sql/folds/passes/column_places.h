// Tells the fold `order` which select lists it may sort. The place of a column counts in each of these:
//
//   select b, a from t order by 1              insert into t select b, a from u
//   where (x, y) in (select b, a from t)       from (select b, a from t) s(x, y)
//
// In a set operation it counts too. There the branches are sorted only if all of them move alike.
#pragma once

#include "core/sql/folds/engine/pass.h"
#include "core/sql/syntax/expressions.h"

namespace rk::sql {

// Whether the fold `aliases` has named the item for its place.
inline bool has_placed_alias(const Workspace& work, const SelectItem& item) {
  return item.end > item.expression_end && work.folds.has("aliases") &&
         work.statement[item.end - 1].text.starts_with(kPlacedColumnPrefix);
}

class ColumnPlaces {
 public:
  // From the least bound to the most.
  enum class Tie : uint8_t {
    kNone,
    kToBranches,
    kToInsert,  // The items may move together with the columns that they go into.
    kFixed,
  };

  // Must come before the chain is edited.
  explicit ColumnPlaces(Workspace& work);

  // Both take the index of SELECT.
  Tie tie_of(Index select) { return results_.empty() ? Tie::kNone : result_at(select).tie; }
  void order_of_branches(Index select, TokenChain::Order& order);

 private:
  // The columns of a query. Its branches share them, and so does a subquery that it reads with `*`.
  struct Result {
    Index joined_to;
    Tie tie = Tie::kNone;
    Index order = kNoIndex;  // Where its ranks start in ranks_.
    Index size = 0;
  };

  struct List {
    Index keyword;  // SELECT or TABLE.
    bool has_star;
    bool only_passes_on = false;  // `select * from (...) s`
  };

  struct Rank {
    Index place;
    bool is_star;
    bool operator==(const Rank&) const = default;
  };

  struct Level;

  Result& result_at(Index token);
  void tie(Index token, Tie tie);
  void walk();
  Level level_within(Index opener, const Level& outer);
  void tie_to_column_names();
  void follow_stars();
  void compare_branch(const List& list);

  Workspace& work_;
  const Statement& s_;
  Buffer<Result, 32> results_;
  Indexes result_of_;  // For parentheses, the keywords of lists, and the token before the statement.
  Buffer<List, 16> lists_;
  Buffer<Rank, 32> ranks_;
  bool may_name_columns_ = false;
  bool has_ties_ = false;
};

}  // namespace rk::sql
