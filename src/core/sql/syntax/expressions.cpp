#include "core/sql/syntax/expressions.h"

#include "core/sql/syntax/operators.h"

namespace rk::sql {
namespace {

using enum Kind;

// The number of words that go on with the operand before them, or 0. An alias without AS can be none of
// these.
Index suffix_size(const Statement& s, Index index) {
  const Node& node = s[index];
  if (node.kind == kParameter) return can_be_name(s.kind(index - 1)) || s.kind(index - 1) == kClose;
  if (!is_word(node.kind)) return 0;
  if (s.kind(index + 1) == kTime && s.kind(index + 2) == kZone && node.is("with", "without")) return 3;
  if (s.kind(index + 1) == kGroup && node.is("within")) return 2;
  if (node.is("ignore", "respect") && s[index + 1].is("nulls")) return 2;
  if (node.is("character", "char")) return s[index - 1].is_spelled("national");
  if (node.kind == kTo) return s[index + 1].is("month", "hour", "minute", "second") ? 2 : 0;
  return node.is("filter", "precision", "varying", "array", "year", "month", "day", "hour", "minute",
                 "second");
}

bool is_whole_operand(const Statement& s, Index index) {
  const Kind kind = s.kind(index);
  if (can_be_name(kind) || is_literal(kind)) return true;
  if (is_any(kind, kArray, kCast, kAny, kAll, kJoinSide)) return is_opener(s.kind(index + 1));
  return is_any(kind, kStar, kNiladic, kNiladicTime, kNull, kBoolean, kDefault);
}

Index after_prefixes(const Statement& s, Index index) {
  for (;; s.interrupt().advance()) {
    const Operator prefix = operator_before_operand(s, index);
    if (prefix.precedence == Precedence::kUnknown) return index + s[index].is("collation");
    index = prefix.end;
  }
}

}  // namespace

Reach reach_of_condition(const Statement& s, Index begin) {
  Index open_betweens = 0;
  for (Index index = begin;; s.interrupt().advance()) {
    if (is_operator(s.kind(index)) || is_among<kNot, kOperatorWord, kReserved>(s.kind(index)))
      index = after_prefixes(s, index);
    if (is_any(s.kind(index), kOpen, kCase)) {
      if (!s[index].is_closed()) return {index, false};
    } else if (!is_whole_operand(s, index)) {
      return {index, false};
    }
    for (index = s.after(index);; s.interrupt().advance()) {
      // Most operands end at one of these, or go on after a dot.
      for (; s.kind(index) == kDot && is_any(s.kind(index + 1), kName, kQuotedName); index += 2)
        s.interrupt().advance();
      if (is_among<kEnd, kComma, kClose, kOr, kFrom, kAs, kWhere, kThen, kElse, kEndCase, kOrder, kLimit>(
              s.kind(index)) ||
          (s.kind(index) == kAnd && open_betweens == 0)) {
        return {index, open_betweens == 0};
      }
      // The commonest operator, and what joins two bounds of BETWEEN or two parts of one operand.
      if (is_among<kEquals, kAnd, kDot, kOver>(s.kind(index)) || s[index].is("overlaps")) {
        open_betweens -= s.kind(index++) == kAnd;
        break;
      }
      if ((s[index].flags & Node::kIsName) != 0) return {index, open_betweens == 0};
      if (is_opener(s.kind(index))) {
        if (!s[index].is_closed()) return {index, false};
        index = s.after(index);
      } else if (const Operator found = operator_after_operand(s, index);
                 found.precedence != Precedence::kUnknown) {
        open_betweens += s.kind(index + (s.kind(index) == kNot)) == kBetween;
        index = found.end;
        if (found.takes != Operator::Takes::kNothing) break;
      } else if (const Index size = suffix_size(s, index); size > 0) {
        index += size;
      } else {
        return {index, open_betweens == 0};
      }
    }
  }
}

Reach reach_of_expression(const Statement& s, Index begin) {
  for (;;) {
    const Reach reach = reach_of_condition(s, begin);
    if (!reach.is_complete || !is_any(s.kind(reach.end), kAnd, kOr)) return reach;
    begin = reach.end + 1;
  }
}

SelectItem select_item_with(const Statement& s, Index begin, Reach expression) {
  const auto [end, is_complete] = expression;
  const Index alias = end + (s.kind(end) == kAs);
  const Index item_end = is_complete && can_be_name(s.kind(alias)) ? alias + 1 : end;
  return {begin, end, item_end, is_complete && can_follow_select_item(s.kind(item_end))};
}

Index first_select_item(const Statement& s, Index keyword) {
  const Index index = keyword + 1;
  if (s.kind(index) == kDistinct && s.kind(index + 1) == kOn && s.kind(index + 2) == kOpen)
    return s.after(index + 2);
  return index + is_any(s.kind(index), kDistinct, kAll);
}

}  // namespace rk::sql
