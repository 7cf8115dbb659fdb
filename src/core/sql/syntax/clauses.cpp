#include "core/sql/syntax/clauses.h"

#include <algorithm>

namespace rk::sql {

bool can_start_change(const Statement& s, Index index) {
  using enum Kind;
  const Node& before = s[index - 1];
  const Node& command = s[Statement::kFirst];
  const bool follows_search_or_cycle = is_any(s.kind(index - 2), kSet, kUsing) && can_be_name(before.kind);
  return is_any(before.kind, kEnd, kOpen, kClose) || follows_search_or_cycle ||
         (before.kind == kAs && command.is("prepare")) ||
         (before.is("do", "also", "instead", "atomic") && command.is("create")) ||
         before.is("explain", "analyze", "analyse", "verbose");
}

bool Clauses::follow(const Statement& s, Index opener, Index index) {
  using enum Kind;
  const auto enter = [&](Clause clause, bool* flag = nullptr) {
    current = clause;
    if (flag != nullptr) *flag = true;
    return true;
  };
  const bool in_case = s.kind(opener) == kCase;
  const bool in_from = is_any(current, Clause::kFrom, Clause::kJoinCondition);
  const bool may_start_query = index == opener + 1 || !holds_expressions();
  switch (s.kind(index)) {
    case kComma:
      return enter(in_from                             ? Clause::kFrom
                   : current == Clause::kAssignedValue ? Clause::kAssignedColumn
                                                       : current);
    case kWith:
      is_query |= index == opener + 1;
      return index == opener + 1 && enter(Clause::kWith, &has_own_ends);
    case kSelect:
      return enter(Clause::kSelectList, &is_query);
    case kValues:
      // After ON it is the table of an index.
      return may_start_query && s.kind(index + 1) == kOpen && !s[index - 1].is("on", "only") &&
             enter(Clause::kRows, &is_query);
    case kTable:
      // Not that of ALTER TABLE.
      is_query |= index == opener + 1;
      return enter(Clause::kOther);
    case kSetOperation:
      loosest_set_operation = std::min(loosest_set_operation, precedence_of_set_operation(s[index]));
      return enter(Clause::kOther, &is_query);
    case kInto:
      if (s[index - 1].is("insert")) return enter(Clause::kInsertTarget);
      return s[index - 1].is("merge") ? enter(Clause::kFrom, &has_merge)
                                      : enter(Clause::kOther, &has_own_ends);
    case kUpdate:
      return !holds_expressions() && current != Clause::kFrom &&
             (s[index - 1].is("do", "then") || can_start_change(s, index)) && enter(current, &has_update);
    case kSet:
      return has_update && is_any(current, Clause::kOther, Clause::kWith) && enter(Clause::kAssignedColumn);
    case kEquals:
      return current == Clause::kAssignedColumn && enter(Clause::kAssignedValue);
    case kFrom:
      // Otherwise it parts the arguments of a function such as SUBSTRING.
      return enter(is_query || has_update || s[index - 1].is("delete") ? Clause::kFrom : current);
    case kJoin:
      return enter(Clause::kFrom, &has_join);
    case kOn:
      if (s.kind(index - 1) == kDistinct) return false;
      return enter(in_from && !s[index + 1].is("conflict") ? Clause::kJoinCondition : Clause::kOther);
    case kWhere:
      // In DDL, some kinds of WHERE need their parentheses.
      return enter(is_query || has_update || in_from || s[opener - 1].is("filter") ? Clause::kExpressions
                                                                                   : Clause::kOther);
    case kBy:
      // PARTITION BY outside any parenthesis is that of a table, where `((a))` and `(a)` differ.
      if (s.kind(index - 1) == kOrder) return enter(Clause::kExpressions, &has_own_ends);
      return (s.kind(index - 1) == kGroup || (s[index - 1].is("partition") && opener >= Statement::kFirst)) &&
             enter(Clause::kExpressions);
    case kLimit:
      return enter(Clause::kExpressions, &has_own_ends);
    case kFetch:
      return enter(Clause::kOther, &has_own_ends);
    case kClause:
      if (s[index].is("having")) return enter(Clause::kExpressions);
      if (s[index].is("window")) return enter(Clause::kOther);
      if (s[index].is("for")) return enter(is_query || in_from ? Clause::kOther : current, &has_own_ends);
      return enter(s[index].is("returning") ? Clause::kSelectList : Clause::kExpressions, &has_own_ends);
    case kWhen:
      return enter(in_case ? current : has_merge ? Clause::kExpressions : Clause::kOther);
    case kThen:
    case kElse:
      return enter(in_case ? current : Clause::kOther);
    case kReserved:
      return s[index].is("do") && enter(Clause::kOther);
    default:
      return false;
  }
}

}  // namespace rk::sql
