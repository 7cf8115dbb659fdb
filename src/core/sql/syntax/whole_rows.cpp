// What shows that `n` is a column, although a table has that alias:
//
//   from (select a, n from t) n      from f() n(a, n)      with c(n) as      select n.n
//   insert into t as n (n)           join u using (n)      set n = $1        on conflict (n)
//
// A table, `select *` and most functions have columns that the statement does not show, so there `n` may be
// one: `select name from users name`.
#include "core/sql/syntax/whole_rows.h"

#include <algorithm>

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
    doubts_.assign(aliases_.height(), Doubt::kNone, s_.interrupt());
    find_columns_of_sources();
    find_named_columns();
    for (const Index use : uses_) {
      const Doubt doubt = doubts_[aliases_.find(s_[use].text)];
      const bool is_row = doubt == Doubt::kNone || (doubt == Doubt::kUnlessCounted && is_counted(use));
      if (doubt != Doubt::kIsColumn) s_.set_flag(use, is_row ? Node::kIsWholeRow : Node::kMayBeWholeRow);
      s_.interrupt().advance();
    }
  }

 private:
  // Whether an alias may also be a column. Builders count the rows of a subquery as `count(r)`.
  enum class Doubt : uint8_t { kNone, kUnlessCounted, kAlways, kIsColumn };

  bool is_counted(Index use) const {
    return s_[use - 2].is_spelled("count") && s_.kind(use - 1) == kOpen && s_.kind(use + 1) == kClose;
  }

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
    return (s_[index].flags & Node::kIsAlias) == 0 && (before.flags & Node::kIsName) == 0 &&
           !before.is("collate", "window") && !s_[index + 1].is("=>", ":=");
  }

  void note_column(Index name, Doubt doubt = Doubt::kIsColumn) {
    if (!can_be_name(s_.kind(name))) return;
    if (const Index alias = aliases_.find(s_[name].text); alias != kNoIndex)
      doubts_[alias] = std::max(doubts_[alias], doubt);
  }

  // The name that each item of a parenthesis starts with.
  void note_list(Index opener) {
    if (s_.kind(opener) != kOpen) return;
    for (Index index = opener + 1; index < s_.last(opener);
         index = s_.after(index), s_.interrupt().advance()) {
      if (index == opener + 1 || s_.kind(index - 1) == kComma) note_column(index);
    }
  }

  // Notes the names that a query may give its columns. False if it has others.
  bool note_select_list(Index select) {
    for (Index index = first_select_item(s_, select);; ++index) {
      const SelectItem item =
          select_item_at(s_, index, [&](Index begin) { return reach_of_expression(s_, begin); });
      if (!item.is_complete || s_.kind(item.end - 1) == kStar) return false;
      // Without an alias, `n::text` and `n(a)` are named n too.
      for (index = item.end > item.expression_end ? item.end - 1 : index; index < item.end;
           index = s_.after(index), s_.interrupt().advance()) {
        if (s_.kind(index + 1) != kDot) note_column(index);
      }
      if (s_.kind(index) != kComma) return true;
    }
  }

  // The one column of these has the name of their alias.
  bool returns_one_column(const Source& function) const {
    return s_[function.name_end - 1].is_spelled(
        "generate_series", "generate_subscripts", "unnest", "json_array_elements", "jsonb_array_elements",
        "json_array_elements_text", "jsonb_array_elements_text", "json_object_keys", "jsonb_object_keys",
        "jsonb_path_query", "regexp_matches", "regexp_split_to_table", "string_to_table", "to_tsquery",
        "plainto_tsquery", "phraseto_tsquery", "websearch_to_tsquery", "to_tsvector");
  }

  void find_columns_of_sources() {
    enum class Columns : uint8_t { kUnread, kShown, kHidden };
    Buffer<Columns, 64> queries;
    queries.assign(outline_.scopes.size(), Columns::kUnread, s_.interrupt());
    const auto shows_columns = [&](Index body) {
      if (s_.kind(body + 1) == kValues) return true;
      const Index scope = outline_.scope_in(s_, body);
      if (scope == kNoIndex) return false;
      const Index begin = outline_.scopes[scope].begin;
      if (queries[scope] == Columns::kUnread)
        queries[scope] =
            s_.kind(begin) == kSelect && note_select_list(begin) ? Columns::kShown : Columns::kHidden;
      // After WITH, the first scope is that of a CTE.
      return queries[scope] == Columns::kShown && s_.kind(body + 1) != kWith;
    };
    for (const Source& source : outline_.sources) {
      s_.interrupt().advance();
      if (source.end == kNoIndex) continue;
      note_list(source.end);
      Doubt doubt = Doubt::kAlways;
      if (source.body != kNoIndex) {
        doubt = shows_columns(source.body) ? Doubt::kNone : Doubt::kUnlessCounted;
      } else if (source.type == Source::Type::kFunction &&
                 (s_.kind(source.end) == kOpen || returns_one_column(source))) {
        doubt = Doubt::kNone;
      }
      if (source.alias != kNoIndex) note_column(source.alias, doubt);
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
  Bindings aliases_;  // To places in doubts_.
  Buffer<Doubt, 64> doubts_;
  Buffer<Index, 32> uses_;
};

}  // namespace

void mark_whole_rows(Statement& statement, const Outline& outline) { RowFinder(statement, outline).run(); }

}  // namespace rk::sql
