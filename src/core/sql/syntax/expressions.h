// Finds where an expression ends. Groups count as single operands, so nothing here recurses.
#pragma once

#include "core/sql/syntax/statement.h"

namespace rk::sql {

// Whether a parenthesis after such a token is part of its syntax, as in `f(` and `in (`.
constexpr bool takes_parenthesis(Kind kind) {
  using enum Kind;
  return can_be_name(kind) || is_closer(kind) || is_any(kind, kIn, kAny, kAll, kArray, kCast, kJoinSide);
}

// Whether an operand that is no name may end in such a token.
constexpr bool closes_operand(Kind kind) {
  using enum Kind;
  return is_literal(kind) || is_closer(kind) ||
         is_any(kind, kEndCase, kNiladic, kNiladicTime, kNull, kBoolean, kDefault);
}

// GROUP is that of WITHIN GROUP.
constexpr bool may_end_operand(Kind kind) {
  return can_be_name(kind) || closes_operand(kind) || is_any(kind, Kind::kStar, Kind::kGroup);
}

inline bool can_follow_select_item(Kind kind) {
  using enum Kind;
  return is_among<kComma, kClose, kEnd, kFrom, kInto, kWhere, kGroup, kOrder, kClause, kLimit, kFetch,
                  kSetOperation, kOn, kWith>(kind) != 0;
}

// As in `xmlparse(content a)`.
inline bool takes_xml_option(const Node& function) { return function.is("xmlparse", "xmlserialize"); }

// As in `rows between $1 preceding and current row`.
inline bool is_and_of_frame(const Statement& s, Index index) {
  return s.kind(index) == Kind::kAnd && (s[index - 1].is("preceding", "following") ||
                                         (s[index - 1].is("row") && s[index - 2].is("current")));
}

struct Reach {
  Index end;
  bool is_complete;  // If not, the text breaks off or makes no sense at `end`.
};

// From `begin` up to an AND or OR that joins conditions, or to anything else that cannot continue it.
Reach reach_of_condition(const Statement& statement, Index begin);

// The same, through AND and OR.
Reach reach_of_expression(const Statement& statement, Index begin);

// An expression with its alias, if it has one.
struct SelectItem {
  Index begin;
  Index expression_end;
  Index end;
  bool is_complete;
};
SelectItem select_item_with(const Statement& statement, Index begin, Reach expression);

// reach_of(begin) reads the expression, unless the item is only `a`, `t.a` or `$1`, as most are.
template <class ReachOf>
SelectItem select_item_at(const Statement& s, Index begin, ReachOf reach_of) {
  using enum Kind;
  s.interrupt().advance();
  if (is_among<kName, kQuotedName, kParameter>(s.kind(begin))) {
    const Index end = s.after_dotted_name(begin);
    if (is_among<kComma, kFrom>(s.kind(end))) return {begin, end, end, true};
  }
  return select_item_with(s, begin, reach_of(begin));
}

// The first item after SELECT or RETURNING.
Index first_select_item(const Statement& statement, Index keyword);

}  // namespace rk::sql
