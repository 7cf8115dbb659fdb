// What shows that `n` is a column, although a table has that alias:
//
//   from (select a, n from t) n      from f() n(a, n)      with c(n) as      select n.n
//   insert into t as n (n)           join u using (n)      set n = $1        on conflict (n)
//
// The fold `names` rests on this, so what it finds is frozen.
#include "core/sql/syntax/whole_rows.h"

#include <utility>

#include "core/sql/syntax/bindings.h"
#include "core/sql/syntax/expressions.h"

namespace rk::sql {
namespace {

using enum Kind;

class RowFinder {
 public:
  RowFinder(Statement& statement, const Outline& outline)
      : s_(statement), outline_(outline), aliases_(statement.interrupt()) {}

  void run() {
    for (const Source& source : outline_.sources) {
      s_.interrupt().advance();
      if (source.alias != kNoIndex && aliases_.find(s_[source.alias].text) == kNoIndex)
        aliases_.push(s_[source.alias].text, aliases_.height());
    }
    if (aliases_.height() == 0) return;
    find_uses();
    if (uses_.empty()) return;
    is_column_.assign(aliases_.height(), false, s_.interrupt());
    find_columns_of_sources();
    find_named_columns();
    for (const Index use : uses_) {
      if (!is_column_[aliases_.find(s_[use].text)]) s_.set_flag(use, Node::kMayBeWholeRow);
      s_.interrupt().advance();
    }
  }

 private:
  void find_uses() {
    const auto bare_names = s_.marked([this](Index from) {
      return s_.marks(from, kNameKinds) & ~s_.marks<kDot, kAs, kOver>(from - 1) &
             ~s_.marks<kDot, kOpen>(from + 1);
    });
    for (const Index index : bare_names) {
      if ((s_[index].flags & Node::kIsName) != 0 && is_operand(index) &&
          aliases_.find(s_[index].text) != kNoIndex)
        uses_.push_back(index);
    }
  }

  // Not the definition of an alias or a window, a collation or the name of an argument.
  bool is_operand(Index index) const {
    const Node& before = s_[index - 1];
    return (before.flags & Node::kIsName) == 0 && !before.is("collate", "window") &&
           !s_[index + 1].is("=>", ":=");
  }

  void note_column(Index name) {
    if (!can_be_name(s_.kind(name))) return;
    if (const Index alias = aliases_.find(s_[name].text); alias != kNoIndex) is_column_[alias] = true;
  }

  // The name that each item of a parenthesis starts with.
  void note_list(Index opener) {
    if (s_.kind(opener) != kOpen) return;
    for (Index index = opener + 1; index < s_.last(opener);
         index = s_.after(index), s_.interrupt().advance()) {
      if (index == opener + 1 || s_.kind(index - 1) == kComma) note_column(index);
    }
  }

  // The name that each item ends with.
  void note_select_list(Index select) {
    for (Index index = first_select_item(s_, select);; ++index) {
      const SelectItem item =
          select_item_at(s_, index, [&](Index begin) { return reach_of_expression(s_, begin); });
      if (!item.is_complete) return;
      if (item.end > item.expression_end || s_.after_dotted_name(index) == item.end)
        note_column(item.end - 1);
      index = item.end;
      if (s_.kind(index) != kComma) return;
    }
  }

  void find_columns_of_sources() {
    Buffer<bool, 64> was_read;
    was_read.assign(outline_.scopes.size(), false, s_.interrupt());
    for (const Source& source : outline_.sources) {
      s_.interrupt().advance();
      if (source.end != kNoIndex) note_list(source.end);
      const Index scope = outline_.scope_in(s_, source.body);
      if (scope == kNoIndex || std::exchange(was_read[scope], true)) continue;
      if (const Index begin = outline_.scopes[scope].begin; s_.kind(begin) == kSelect)
        note_select_list(begin);
    }
  }

  void note_assigned_columns(Index set) {
    for (Index index = set + 1; index < s_.end(); index = s_.after(index), s_.interrupt().advance()) {
      if (is_any(s_.kind(index), kSet, kClose, kWhere, kClause, kWhen) ||
          (s_.kind(index) == kFrom && s_.kind(index - 1) != kDistinct))
        return;
      if (!is_any(s_.kind(index - 1), kSet, kComma)) continue;
      note_column(index);
      note_list(index);
    }
  }

  bool lists_columns(Index opener) const {
    const Index after = s_.after(opener);
    const bool is_of_cte =
        s_.kind(after) == kAs && (s_.kind(after + 1) == kOpen || s_[after + 1].is("not", "materialized"));
    return is_of_cte || s_[opener - 1].is("using", "conflict", "insert");
  }

  void find_named_columns() {
    for (const Index index : s_.of_kinds<kDot, kSet, kOpen>()) {
      if (s_.kind(index) == kSet) {
        note_assigned_columns(index);
      } else if (s_.kind(index) == kOpen) {
        if (lists_columns(index)) note_list(index);
      } else if (s_[index - 1].text == s_[index + 1].text) {
        note_column(index + 1);
      }
    }
  }

  Statement& s_;
  const Outline& outline_;
  Bindings aliases_;  // To places in is_column_.
  Buffer<bool, 64> is_column_;
  Buffer<Index, 32> uses_;
};

}  // namespace

void mark_whole_rows(Statement& statement, const Outline& outline) { RowFinder(statement, outline).run(); }

}  // namespace rk::sql
