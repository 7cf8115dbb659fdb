// The fold `columns`. Only values that read another table stay, under the name `_`:
//
//   insert into t (a, b) values ($1, now()) on conflict (a) do update set b = excluded.b returning id
//   insert into t values ($1) on conflict (a) do update set _ = $2
//
//   update t set a = $1, b = (select max(c) from u) where id = $2
//   update t set _ = (select max(c) from u) where id = $1
//
// The cases are in test/data/orm.cases.
#include <algorithm>
#include <initializer_list>
#include <span>
#include <utility>

#include "core/sql/folds/engine/pass.h"
#include "core/sql/syntax/clauses.h"
#include "core/sql/syntax/expressions.h"
#include "core/sql/syntax/token_cursor.h"

namespace rk::sql {
namespace {

using enum Kind;

constexpr const Node& kAnyColumn = kNewToken<"_", kName>;
constexpr const Node& kNewEquals = kNewToken<"=", kEquals>;
constexpr const Node& kNewComma = kNewToken<",", kComma>;
constexpr const Node& kNewOpen = kNewToken<"(", kOpen>;
constexpr const Node& kNewClose = kNewToken<")", kClose>;
constexpr const Node& kNewValues = kNewToken<"values", kValues>;

// Writes the statement anew, since `default values` grows. The methods named fold_ take the index of what
// they fold, write what stands for it, and return the index after it.
class ColumnFolder {
 public:
  explicit ColumnFolder(Workspace& work) : work_(work), s_(work.statement) {}

  bool run() {
    for (Index index = Statement::kFirst; index < s_.end(); s_.interrupt().advance()) {
      const Index after_target = read_target(index);
      if (after_target == index) {
        write(s_[index++]);
      } else {
        copy(index, after_target);
        index = fold_command(index, after_target);
      }
    }
    return s_.replace_tokens(written_.span());
  }

 private:
  void write(const Node& node) { written_.push_back(node); }
  void write(std::initializer_list<Node> nodes) { written_.append(nodes, s_.interrupt()); }
  void copy(Index from, Index to) { written_.append({&s_[from], to - from}, s_.interrupt()); }

  // The index after `insert into t as a`, `merge into t a` or `update only t a`, or `command`.
  Index read_target(Index command) {
    const bool is_update = s_.kind(command) == kUpdate && can_start_change(s_, command);
    if (!is_update && (s_.kind(command + 1) != kInto || !s_[command].is("insert", "merge"))) return command;
    Index index = command + (is_update ? 1 : 2);
    index += s_[index].is("only");
    if (!can_be_name(s_.kind(index))) return command;
    index = s_.after_dotted_name(index);
    target_ = s_[index - 1].text;
    index += s_.kind(index) == kStar;
    const bool has_as = s_.kind(index) == kAs;
    if (can_be_name(s_.kind(index + has_as)) &&
        (has_as || (!s_[command].is("insert") && s_.kind(index) != kSet))) {
      index += has_as;
      target_ = s_[index++].text;
    }
    return is_update && s_.kind(index) != kSet ? command : index;
  }

  // Up to the end of the group that the command stands in. No valid command holds another that writes.
  Index fold_command(Index command, Index index) {
    if (s_[command].is("insert")) index = fold_inserted(index);
    if (s_.kind(command) == kUpdate) index = fold_assignments(index);
    while (!is_at_end(index)) {
      s_.interrupt().advance();
      if (s_.kind(index) == kSet && s_.kind(index - 1) == kUpdate) {
        index = fold_assignments(index);
      } else if (s_.kind(index - 1) == kThen && s_[index].is("insert")) {
        write(s_[index]);
        index = fold_inserted(index + 1);
      } else if (s_.kind(index) == kClause && s_[index].is("returning")) {
        index = fold_returning(index);
      } else {
        copy(index, s_.after(index));
        index = s_.after(index);
      }
    }
    return index;
  }

  bool is_at_end(Index index) const { return index >= s_.end() || is_closer(s_.kind(index)); }

  // Of an item in a list: the index of its comma, or of what follows the list.
  Index item_end(Index index) const {
    for (; !is_at_end(index); index = s_.after(index), s_.interrupt().advance()) {
      const Kind kind = s_.kind(index);
      if (is_any(kind, kComma, kWhere, kWhen, kClause, kOn, kOrder, kLimit, kFetch, kSetOperation)) break;
      if (kind == kGroup ? s_.kind(index + 1) == kBy : kind == kFrom && s_.kind(index - 1) != kDistinct)
        break;
    }
    return index;
  }

  // Calls visit(begin, end) for each item, and returns the index after the last.
  template <class Visit>
  Index for_each_item(Index index, Visit visit) const {
    for (;; ++index) {
      const Index begin = std::exchange(index, item_end(index));
      visit(begin, index);
      s_.interrupt().advance();
      if (s_.kind(index) != kComma) return index;
    }
  }

  // Through a subquery, or through a column such as `pots.heat`.
  bool reads_other_table(Index begin, Index end) {
    bool has_query = false;
    for (Index index = begin; index < end; ++index, s_.interrupt().advance()) {
      has_query |= is_any(s_.kind(index), kSelect, kTable);
      if (!has_query && qualifies_other_column(index)) return true;
    }
    if (!has_query) return false;
    const auto& sources = work_.outline().sources;
    const Source* source = std::partition_point(sources.begin(), sources.end(),
                                                [&](const Source& earlier) { return earlier.name < begin; });
    for (; source != sources.end() && source->name < end; ++source, s_.interrupt().advance()) {
      if (is_any(source->type, Source::Type::kTable, Source::Type::kCte)) return true;
    }
    return false;
  }

  bool qualifies_other_column(Index index) const {
    return can_be_name(s_.kind(index)) && s_.kind(index + 1) == kDot &&
           !is_any(s_.kind(index + 3), kDot, kOpen, kParameter) &&
           !is_any(s_.kind(index - 1), kDoubleColon, kAs) && !s_[index - 1].is("collate") &&
           s_[index].text != target_ && !s_[index].is_spelled("excluded", "old", "new");
  }

  struct Kept {
    Index end;
    bool is_empty;
  };

  // Writes each item from value_start(begin, end) on, and drops those of which that leaves nothing. `first`
  // comes before the first that stays, and `each` before every one.
  template <class ValueStart>
  Kept keep_items(Index index, std::initializer_list<Node> first, std::initializer_list<Node> each,
                  ValueStart value_start) {
    bool is_empty = true;
    const Index end = for_each_item(index, [&](Index begin, Index item_end) {
      begin = value_start(begin, item_end);
      if (begin == item_end) return;
      std::exchange(is_empty, false) ? write(first) : write(kNewComma);
      write(each);
      copy(begin, item_end);
    });
    return {end, is_empty};
  }

  Kept keep_readers(Index index, std::initializer_list<Node> first) {
    return keep_items(index, first, {},
                      [&](Index begin, Index end) { return reads_other_table(begin, end) ? begin : end; });
  }

  Index fold_assignments(Index set) {
    write(s_[set]);
    const Kept kept = keep_items(set + 1, {}, {kAnyColumn, kNewEquals}, [&](Index index, Index end) {
      for (; index < end && s_.kind(index) != kEquals; index = s_.after(index)) s_.interrupt().advance();
      return index < end && reads_other_table(index + 1, end) ? index + 1 : end;
    });
    if (kept.is_empty) write({kAnyColumn, kNewEquals, kNewValue});
    return kept.end;
  }

  Index fold_returning(Index keyword) { return keep_readers(keyword + 1, {s_[keyword]}).end; }

  // From after the table's name.
  Index fold_inserted(Index index) {
    if (s_.kind(index) == kOpen && can_be_name(s_.kind(index + 1)) &&
        (s_.kind(index + 1) != kValues || s_.kind(index + 2) != kOpen))
      index = s_.after(index);
    if (s_[index].is("overriding") && s_[index + 2].is("value")) {
      copy(index, index + 3);
      index += 3;
    }
    if (s_.kind(index) == kSelect) return fold_selected(index);
    if (s_.kind(index) == kValues) return fold_rows(index);
    const bool has_defaults = s_.kind(index) == kDefault && s_.kind(index + 1) == kValues;
    // A text that ends among the columns is most likely one with VALUES.
    if (has_defaults || index >= s_.end()) write({kNewValues, kNewOpen, kNewValue, kNewClose});
    return has_defaults ? index + 2 : index;
  }

  Index fold_rows(Index values) {
    write(s_[values]);
    bool is_empty = true;
    Index index = values + 1;
    for (; s_.kind(index) == kOpen; ++index) {
      const Kept row =
          is_empty ? keep_readers(index + 1, {kNewOpen}) : keep_readers(index + 1, {kNewComma, kNewOpen});
      if (!row.is_empty) write(kNewClose);
      is_empty &= row.is_empty;
      index = s_.after(index);
      if (s_.kind(index) != kComma || s_.kind(index + 1) != kOpen) break;
    }
    if (is_empty) write({kNewOpen, kNewValue, kNewClose});
    return index;
  }

  // Here any column belongs to another table, so only values go. Ordinals and set operations count on places.
  Index fold_selected(Index select) {
    const Index first = first_select_item(s_, select);
    copy(select, first);
    if (!counts_on_places_) counts_on_places_ = s_.has<kNumber, kSetOperation>();
    if (*counts_on_places_) return first;
    const Kept kept = keep_items(
        first, {}, {}, [&](Index begin, Index end) { return after_value(s_, begin) == end ? end : begin; });
    if (kept.is_empty) write(kNewValue);
    return kept.end;
  }

  Workspace& work_;
  Statement& s_;
  std::optional<bool> counts_on_places_;
  Buffer<Node, 128> written_;
  std::string_view target_;  // The name by which values refer to the table that is written.
};

}  // namespace

bool fold_columns(Workspace& work) { return ColumnFolder(work).run(); }

}  // namespace rk::sql
