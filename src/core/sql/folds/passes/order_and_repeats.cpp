// The folds `order`, `repeats` and `conditions`. Groups are folded from the inside out, so that an operand is
// in its final form before it is compared with its neighbours:
//
//   (b = $1 and a = $2) or (a = $3 and b = $4)
//   (a = $1 and b = $2) or (a = $3 and b = $4)
//   (a = $1 and b = $2)
//
// The cases are in test/data/grouping.cases.
#include <algorithm>
#include <utility>

#include "core/sql/folds/engine/pass.h"
#include "core/sql/folds/passes/column_places.h"
#include "core/sql/syntax/expressions.h"
#include "core/sql/syntax/token_chain.h"

namespace rk::sql {
namespace {

using enum Kind;
using Item = TokenChain::Item;
using Items = Buffer<Item, 32>;
using Order = TokenChain::Order;
using Tie = ColumnPlaces::Tie;

class OrderFolder {
 public:
  explicit OrderFolder(Workspace& work)
      : work_(work),
        s_(work.statement),
        chain_(work.chain),
        places_(work),
        folds_(work.folds),
        sorts_(folds_.has("order")) {}

  bool run() {
    // Other groups hold nothing to sort or drop.
    Indexes openers;
    find_groups_to_fold(openers);
    // A group that opens later lies within an earlier one, or apart from it.
    for (; !openers.empty(); openers.pop_back()) fold_group(openers.back(), s_.after(openers.back()));
    fold_group(Statement::kFirst - 1, s_.end());
    return chain_.has_changed();
  }

 private:
  void find_groups_to_fold(Indexes& openers) {
    Index previous = Statement::kFirst - 1;
    for (const Index index :
         s_.of_kinds<kOpen, kOpenBracket, kCase, kAnd, kOr, kSelect, kSet, kVerb, kWhen, kSetOperation>()) {
      if (index < s_.last(previous)) openers.push_back(previous);
      previous = index;
      last_keyword_ = is_among<kOpen, kOpenBracket, kCase>(s_.kind(index)) ? last_keyword_ : index;
    }
  }

  void sort(const Items& items) {
    if (!sorts_ || items.size() < 2) return;
    chain_.sort(items.span(), order_);
    chain_.arrange(items.span(), order_.span());
  }

  void sort_and_drop_repeats(const Items& items, FoldName dropping_fold) {
    folds_.has(dropping_fold) ? drop_repeats(items, sorts_) : sort(items);
  }

  void drop_repeats(const Items& items, bool also_sort) {
    if (items.size() < 2) return;
    // Generated repeats mostly stand side by side, and those need no sorting.
    Items candidates;
    Order places;
    for (Index place = 0; place < items.size(); ++place, s_.interrupt().advance()) {
      if (place > 0 && chain_.compare(items[place - 1], items[place]) == 0) continue;
      candidates.push_back(items[place]);
      places.push_back(place);
    }
    chain_.sort(candidates.span(), order_);
    Order kept;
    Buffer<bool, 32> is_kept;
    is_kept.assign(items.size(), false, s_.interrupt());
    for (const Index candidate : order_) {
      const Index place = places[candidate];
      is_kept[place] = kept.empty() || chain_.compare(items[kept.back()], items[place]) != 0;
      if (is_kept[place]) kept.push_back(place);
    }
    if (!also_sort) {
      kept.clear();
      for (Index place = 0; place < items.size(); ++place, s_.interrupt().advance()) {
        if (is_kept[place]) kept.push_back(place);
      }
    }
    chain_.arrange(items.span(), kept.span());
  }

  Reach fold_expression(Index begin, bool keeps_repeats = false) {
    const Reach first = reach_of_condition(s_, begin);
    return first.is_complete && is_any(s_.kind(first.end), kAnd, kOr)
               ? fold_conditions(begin, first, keeps_repeats)
               : first;
  }

  Reach fold_conditions(Index begin, Reach reach, bool keeps_repeats) {
    conjuncts_.clear();
    disjuncts_.clear();
    for (Index index = begin, disjunct = begin;; reach = reach_of_condition(s_, index)) {
      // What comes before a break in the text is whole all the same, so it may stay folded.
      if (!reach.is_complete) return reach;
      conjuncts_.push_back({index, reach.end});
      index = reach.end + 1;
      if (s_.kind(reach.end) == kAnd) continue;
      keeps_repeats ? sort(conjuncts_) : sort_and_drop_repeats(conjuncts_, "conditions");
      conjuncts_.clear();
      disjuncts_.push_back({std::exchange(disjunct, index), reach.end});
      if (s_.kind(reach.end) == kOr) continue;
      sort_and_drop_repeats(disjuncts_, "repeats");
      return reach;
    }
  }

  // Each of these returns the index after what it has read.

  Index fold_select_list(Index keyword, const Order& insert_order) {
    Tie tie = places_.tie_of(keyword);
    Items items;
    for (Index index = first_select_item(s_, keyword);; index = items.back().end + 1) {
      const SelectItem item = select_item_at(s_, index, [&](Index begin) { return fold_expression(begin); });
      if (!item.is_complete) return item.end;
      items.push_back({item.begin, item.end});
      if (has_placed_alias(work_, item)) tie = Tie::kFixed;
      if (s_.kind(item.end) != kComma) break;
    }
    if (tie == Tie::kFixed) return items.back().end;
    if (insert_order.size() == items.size()) {
      chain_.arrange(items.span(), insert_order.span());
      chain_.arrange(columns_.span(), insert_order.span());
    } else if (tie == Tie::kToBranches) {
      places_.order_of_branches(keyword, order_);
      if (order_.size() == items.size()) chain_.arrange(items.span(), order_.span());
    } else if (tie == Tie::kNone) {
      sort(items);
    }
    return items.back().end;
  }

  Index fold_assignments(Index set) {
    Items items;
    for (Index begin = set + 1;; begin = items.back().end + 1) {
      Index index = begin;
      for (; can_be_name(s_.kind(index)) || is_opener(s_.kind(index)) || s_.kind(index) == kDot;
           index = s_.after(index)) {
        s_.interrupt().advance();
      }
      if (index == begin || s_.kind(index) != kEquals) return index;
      const Reach value = fold_expression(index + 1);
      if (!value.is_complete) return value.end;
      items.push_back({begin, value.end});
      if (s_.kind(value.end) != kComma) break;
    }
    sort(items);
    return items.back().end;
  }

  Index fold_case_arms(Index index) {
    Items arms;
    while (s_.kind(index) == kWhen) {
      const Reach condition = fold_expression(index + 1);
      if (!condition.is_complete || s_.kind(condition.end) != kThen) return condition.end;
      const Reach result = fold_expression(condition.end + 1);
      if (!result.is_complete) return result.end;
      arms.push_back({std::exchange(index, result.end), result.end});
    }
    if (folds_.has("repeats")) drop_repeats(arms, false);
    return index;
  }

  // False if the group is unclosed, a query, or has an empty item.
  bool read_items(Index opener, Items& items) const {
    items.clear();
    if (s_.kind(opener) != kOpen || !s_[opener].is_closed()) return false;
    Index begin = opener + 1;
    for (Index index = begin; index <= s_.last(opener); index = s_.after(index), s_.interrupt().advance()) {
      if (s_.kind(index) == kSelect) return false;
      if (s_.kind(index) != kComma && index != s_.last(opener)) continue;
      if (index == begin) return false;
      items.push_back({std::exchange(begin, index + 1), index});
    }
    return true;
  }

  // Columns move only together with the values that go into them.
  Index fold_insert(Index insert) {
    Index index = insert + 1;
    if (s_.kind(index) == kInto && can_be_name(s_.kind(index + 1))) index = s_.after_dotted_name(index + 1);
    if (s_.kind(index) == kAs && can_be_name(s_.kind(index + 1))) index += 2;
    if (!sorts_ || !read_items(index, columns_) || !is_column_list()) return index;
    Order order;
    chain_.sort(columns_.span(), order);
    index = s_.after(index);
    if (s_[index].is("overriding") && s_[index + 2].is("value") && is_word(s_.kind(index + 1))) index += 3;
    if (s_.kind(index) == kSelect && !has_set_operation_) return fold_select_list(index, order);
    if (s_.kind(index) != kValues) return index;

    Items cells;
    const auto for_each_row = [&](auto visit) {
      for (Index row = index + 1; read_items(row, cells) && cells.size() == order.size();
           row = s_.after(row) + 1) {
        visit();
        if (s_.kind(s_.after(row)) != kComma) return s_.after(row);
      }
      return kNoIndex;
    };
    if (for_each_row([] {}) == kNoIndex) return index;
    chain_.arrange(columns_.span(), order.span());
    return for_each_row([&] { chain_.arrange(cells.span(), order.span()); });
  }

  bool is_column_list() const {
    return std::all_of(columns_.begin(), columns_.end(), [&](Item column) {
      s_.interrupt().advance();
      return can_be_name(s_.kind(column.begin)) &&
             (column.end == column.begin + 1 || is_any(s_.kind(column.begin + 1), kDot, kOpenBracket));
    });
  }

  bool ends_branch(Index index) const {
    return is_any(s_.kind(index), kOrder, kLimit, kFetch) || s_[index].is("offset", "for", "returning") ||
           (s_.kind(index) == kOn && s_[index + 1].is("conflict"));
  }

  bool starts_branch(Index index) const {
    return is_any(s_.kind(index), kSelect, kValues) ||
           (s_.kind(index) == kOpen && s_.kind(s_.after(index)) == kSetOperation);
  }

  // With any other set operation among them, a repeated branch may change the result.
  Index fold_union(Index index, Index end) {
    Items branches;
    bool are_all_union_all = true;
    for (;; index += 1 + (s_.kind(index + 1) == kAll)) {
      const Index begin = index;
      while (index < end && s_.kind(index) != kSetOperation && !ends_branch(index)) index = fold_next(index);
      if (index == begin) return index;
      branches.push_back({begin, index});
      if (s_.kind(index) != kSetOperation) break;
      are_all_union_all &= s_[index].is("union") && s_.kind(index + 1) == kAll;
    }
    if (are_all_union_all) drop_repeats(branches, false);
    return index;
  }

  Index fold_next(Index index) {
    s_.interrupt().advance();
    return std::max(fold_from(index), s_.after(index));
  }

  // The AND of `when not matched by source and` is part of the clause.
  Index fold_merge_condition(Index when) {
    Index index = when + 1 + (s_.kind(when + 1) == kNot);
    if (!s_[index].is("matched")) return when + 1;
    index += s_.kind(index + 1) == kBy ? 3 : 1;
    return s_.kind(index) == kAnd ? fold_expression(index + 1, true).end : std::min(index, s_.end());
  }

  // The OR of `update of a, b or insert` joins no column with an event.
  Index after_trigger_columns(Index of) const {
    Index index = of + 1;
    for (; can_be_name(s_.kind(index)) || s_.kind(index) == kComma; ++index) s_.interrupt().advance();
    return index;
  }

  // These keywords would pass for an operand, as the `by (b)` of `order by (b) and a` does for a call.
  bool can_start_expression(Index index) const {
    const Node& before = s_[index - 1];
    if (is_literal(before.kind) || (before.flags & Node::kIsName) != 0) return false;
    if (s_.kind(index) == kBetween) return before.kind != kFrameUnit;
    if (s_.kind(index) == kBy) return !before.is("order", "group", "partition");
    if (s_.kind(index) == kIntroducer)
      return !takes_xml_option(s_[index - 2]) && (group_ >= Statement::kFirst || !s_[index].is("return"));
    return !is_among<kDefault, kAll, kAny>(s_.kind(index));
  }

  Index fold_from(Index index) {
    switch (s_.kind(index)) {
      case kSelect:
        return fold_select_list(index, {});
      case kWhen:
        return s_.kind(group_) == kCase ? fold_case_arms(index) : fold_merge_condition(index);
      case kOf:
        if (s_.kind(index - 1) == kUpdate && s_[Statement::kFirst].is("create"))
          return after_trigger_columns(index);
        break;
      case kSet:
        if (is_word(s_.kind(index - 1)) && s_.kind(index + 1) != kEquals) return fold_assignments(index);
        break;
      case kVerb:
        if (s_[index].is("insert")) return fold_insert(index);
        break;
      default:
        break;
    }
    if (is_and_of_frame(s_, index + 1)) return index + 2;
    return can_start_expression(index) ? fold_expression(index).end : index + 1;
  }

  void fold_group(Index opener, Index end) {
    group_ = opener;
    if (opener >= Statement::kFirst && s_[opener].is_closed()) --end;
    const bool has_branches = has_set_operation_ && folds_.has("repeats");
    for (Index index = opener + 1; index < end && index <= last_keyword_;) {
      index = has_branches && starts_branch(index) ? fold_union(index, end) : fold_next(index);
    }
  }

  const Workspace& work_;
  Statement& s_;
  TokenChain& chain_;
  ColumnPlaces places_;
  const Folds folds_;
  const bool sorts_;
  const bool has_set_operation_ = s_.has<kSetOperation>();
  Index group_ = kNoIndex;
  Index last_keyword_ = 0;  // Nothing after it can be sorted or dropped.
  Items conjuncts_;
  Items disjuncts_;
  Items columns_;
  Order order_;
};

}  // namespace

bool fold_order_and_repeats(Workspace& work) {
  // In `commit and chain`, AND joins no conditions.
  return !work.statement[Statement::kFirst].is("commit", "rollback", "abort", "end") &&
         OrderFolder(work).run();
}

}  // namespace rk::sql
