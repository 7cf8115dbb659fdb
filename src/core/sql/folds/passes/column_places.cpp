// The cases are in test/data/corrections.cases.
#include "core/sql/folds/passes/column_places.h"

#include <algorithm>

#include "core/sql/syntax/ddl_tables.h"

namespace rk::sql {
namespace {

using enum Kind;

constexpr Index kStatement = Statement::kFirst - 1;

}  // namespace

// An open parenthesis, or the statement.
struct ColumnPlaces::Level {
  Index opener;
  Index last;
  Index ordinals_of;  // The opener of the query that a number here points into. kNoIndex in `varchar(20)`.
  Index list = kNoIndex;
  bool has_ctes = false;
};

ColumnPlaces::ColumnPlaces(Workspace& work) : work_(work), s_(work.statement) {
  const bool is_one_plain_query = s_.marked([this](Index from) {
                                      const uint64_t first = from == Statement::kFirst;
                                      return s_.marks<kSelect, kSetOperation, kNumber>(from) & ~first;
                                    }).begin() == std::default_sentinel;
  if (is_one_plain_query || !work.folds.has("order")) return;
  walk();
  if (may_name_columns_ || s_[explained_definition(s_)].is("create")) tie_to_column_names();
  if (!has_ties_) return;
  follow_stars();
  for (const List& list : lists_) {
    if (tie_of(list.keyword) == Tie::kToBranches && !list.only_passes_on) compare_branch(list);
    s_.interrupt().advance();
  }
}

ColumnPlaces::Result& ColumnPlaces::result_at(Index token) {
  Index at = result_of_[token];
  // Halves the path, to keep it short.
  for (; results_[at].joined_to != at; s_.interrupt().advance())
    at = results_[at].joined_to = results_[results_[at].joined_to].joined_to;
  return results_[at];
}

void ColumnPlaces::tie(Index token, Tie tie) {
  Result& result = result_at(token);
  result.tie = std::max(result.tie, tie);
  has_ties_ = true;
}

void ColumnPlaces::walk() {
  result_of_.resize(s_.end());
  result_of_[kStatement] = 0;
  results_.push_back({0});
  Buffer<Level, 16> levels;
  levels.push_back({kStatement, s_.end(), kStatement});
  for (const Index index :
       s_.of_kinds<kOpen, kSelect, kTable, kValues, kSetOperation, kWith, kInto, kOrder, kNumber, kStar>()) {
    for (; index > levels.back().last; s_.interrupt().advance()) levels.pop_back();
    Level& level = levels.back();
    switch (s_.kind(index)) {
      case kOpen:
        levels.push_back(level_within(index, level));
        break;
      case kTable:
        // Not that of CREATE TABLE.
        if (s_[index - 1].is("create", "temp", "temporary", "unlogged", "into")) break;
        [[fallthrough]];
      case kSelect:
        result_of_[index] = result_of_[level.opener];
        level.list = lists_.size();
        lists_.push_back({index, s_.kind(index) == kTable});
        [[fallthrough]];
      case kOrder:
        level.ordinals_of = level.opener;
        break;
      case kStar:
        if (level.list != kNoIndex && can_follow_select_item(s_.kind(index + 1)))
          lists_[level.list].has_star = true;
        break;
      case kNumber:
        if (level.ordinals_of != kNoIndex) tie(level.ordinals_of, Tie::kFixed);
        break;
      case kValues:
        if (s_.kind(index + 1) == kOpen) tie(level.opener, Tie::kFixed);
        break;
      case kSetOperation:
        tie(level.opener, Tie::kToBranches);
        break;
      case kInto:
        // The fold `columns` ignores which columns are written.
        if (s_[index - 1].is("insert") && !work_.folds.has("columns")) tie(level.opener, Tie::kToInsert);
        break;
      default:
        level.has_ctes |= s_.kind(index + 1) != kOpen;
        break;
    }
  }
}

ColumnPlaces::Level ColumnPlaces::level_within(Index opener, const Level& outer) {
  const Kind before = s_.kind(opener - 1);
  const bool follows_set_operation = s_.kind(opener - 1 - is_any(before, kAll, kDistinct)) == kSetOperation;
  // As in `insert into t (select`, `with c as (...) (select` and `create view v as (select`.
  const bool is_main_query =
      outer.list == kNoIndex &&
      (s_.kind(s_.after(opener)) == kSetOperation ||
       (before == kAs ? !outer.has_ctes : is_among<kClose, kName, kQuotedName>(before) != 0));
  const bool holds_query = is_among<kSelect, kWith, kTable, kValues, kOpen>(s_.kind(opener + 1));
  if (holds_query && (is_any(before, kEnd, kOpen) || follows_set_operation || is_main_query)) {
    result_of_[opener] = result_of_[outer.opener];
  } else {
    result_of_[opener] = results_.size();
    results_.push_back({result_of_[opener]});
    if (holds_query) {
      Index as = opener - 1 - s_[opener - 1].is("materialized");
      as -= s_.kind(as) == kNot;
      const bool is_cte_with_columns = s_.kind(as) == kAs && s_.kind(as - 1) == kClose;
      // After a parenthesis it is that of `operator(=) (select`.
      const bool is_compared = is_operator(before) || is_any(before, kIn, kAny, kAll, kClose);
      if (is_cte_with_columns || is_compared) tie(opener, Tie::kFixed);
    }
  }
  may_name_columns_ |=
      is_among<kName, kQuotedName>(before) & is_among<kName, kQuotedName, kAs, kClose>(s_.kind(opener - 2));
  const bool holds_ordinals = is_among<kBy, kComma, kOpen, kOn, kRollup, kSets, kAll, kDistinct>(before);
  return {opener, s_.last(opener), holds_ordinals ? outer.ordinals_of : kNoIndex};
}

// `from (...) s(x, y)`, `from some_cte s(x, y)` and `create view v(x, y) as`.
void ColumnPlaces::tie_to_column_names() {
  for (const Source& source : work_.outline().sources) {
    s_.interrupt().advance();
    if (source.end == kNoIndex) {
      if (s_.kind(source.name_end) == kOpen) tie(kStatement, Tie::kFixed);
    } else if (source.body != kNoIndex && source.alias != kNoIndex && s_.kind(source.end) == kOpen) {
      tie(source.body, Tie::kFixed);
    }
  }
}

// What ties the columns of `select * from s` ties those of s.
void ColumnPlaces::follow_stars() {
  struct Reader {
    List* list;
    const Scope* scope;
  };
  Buffer<Reader, 8> readers;
  for (List& list : lists_) {
    s_.interrupt().advance();
    if (!list.has_star) continue;
    const auto& scopes = work_.outline().scopes;
    const Scope* scope = std::ranges::lower_bound(scopes, list.keyword, {}, &Scope::begin);
    if (scope != scopes.end() && scope->begin == list.keyword) readers.push_back({&list, scope});
  }
  // A subquery or CTE ends before the query that reads it.
  std::sort(readers.begin(), readers.end(), [&](const Reader& left, const Reader& right) {
    s_.interrupt().advance();
    return std::pair(left.scope->end, right.scope->begin) > std::pair(right.scope->end, left.scope->begin);
  });
  for (const auto [list, scope] : readers) {
    if (tie_of(list->keyword) == Tie::kNone) continue;
    const auto& sources = work_.outline().sources;
    for (Index at = scope->first_source; at != kNoIndex;
         at = sources[at].next_in_scope, s_.interrupt().advance()) {
      if (sources[at].body == kNoIndex) continue;
      Result& read = result_at(sources[at].body);
      tie(list->keyword, read.tie);
      read.joined_to = result_at(list->keyword).joined_to;
      const Index item = first_select_item(s_, list->keyword);
      const Index star = s_.kind(item) == kStar ? item : item + 2;
      list->only_passes_on =
          scope->first_source == scope->last_source &&
          is_any(s_.kind(sources[at].body + 1), kSelect, kTable, kOpen) &&
          (s_.kind(list->keyword) == kTable || (s_.kind(star) == kStar && s_.kind(star + 1) == kFrom));
    }
  }
}

void ColumnPlaces::compare_branch(const List& list) {
  Result& result = result_at(list.keyword);
  Buffer<TokenChain::Item, 32> items;
  for (Index index = first_select_item(s_, list.keyword);; index = items.back().end + 1) {
    const SelectItem item =
        select_item_at(s_, index, [&](Index begin) { return reach_of_expression(s_, begin); });
    if (s_.kind(list.keyword) == kTable || !item.is_complete || has_placed_alias(work_, item))
      return tie(list.keyword, Tie::kFixed);
    items.push_back({item.begin, item.end});
    if (s_.kind(item.end) != kComma) break;
  }
  TokenChain::Order order;
  work_.chain.sort(items.span(), order);
  if (result.order == kNoIndex) {
    result.order = ranks_.size();
    result.size = items.size();
  }
  if (result.size != items.size()) return tie(list.keyword, Tie::kFixed);
  for (Index rank = 0; rank < result.size; ++rank, s_.interrupt().advance()) {
    const Rank own{order[rank], s_.kind(items[order[rank]].end - 1) == kStar};
    if (ranks_.size() == result.order + rank) ranks_.push_back(own);
    if (ranks_[result.order + rank] != own) return tie(list.keyword, Tie::kFixed);
  }
}

void ColumnPlaces::order_of_branches(Index select, TokenChain::Order& order) {
  const Result& result = result_at(select);
  order.resize(result.size);
  for (Index rank = 0; rank < result.size; ++rank, s_.interrupt().advance())
    order[rank] = ranks_[result.order + rank].place;
}

}  // namespace rk::sql
