#include "core/sql/syntax/expressions.h"

namespace rk::sql {
namespace {

using enum Kind;

// The number of tokens of an operator that takes a right operand, or 0.
Index infix_size(const Statement& s, Index index) {
  const Node& node = s[index];
  if (is_operator(node.kind)) return node.is("=>", ":=") ? 0 : 1;
  switch (node.kind) {
    case kDot:
    case kDoubleColon:
    case kIn:
    case kOver:
      return 1;
    case kBetween:
      return 1 + s[index + 1].is("symmetric", "asymmetric");
    case kAt:
      return s.kind(index + 1) == kTime && s.kind(index + 2) == kZone ? 3 : 0;
    case kIs: {
      const Index word = index + 1 + (s.kind(index + 1) == kNot);
      return s.kind(word) == kDistinct && s.kind(word + 1) == kFrom ? word + 2 - index : word - index;
    }
    case kOperatorWord:
      return s.kind(index + 1) == kOpen && s[index + 1].is_closed() ? s.after(index + 1) - index : 0;
    case kReserved:
      return node.is("like", "ilike", "collate", "overlaps")  ? 1
             : node.is("similar") && s.kind(index + 1) == kTo ? 2
                                                              : 0;
    case kIntroducer:
      return node.is("escape") && s.kind(index + 1) == kParameter ? 1 : 0;
    default:
      return 0;
  }
}

// The number of words that go on with the operand before them, or 0. An alias without AS can be none of
// these.
Index suffix_size(const Statement& s, Index index) {
  const Node& node = s[index];
  if (node.kind == kParameter) return can_be_name(s.kind(index - 1)) || s.kind(index - 1) == kClose;
  if (!is_word(node.kind)) return 0;
  if (s.kind(index + 1) == kTime && s.kind(index + 2) == kZone && node.is("with", "without")) return 3;
  if (s.kind(index + 1) == kGroup && node.is("within")) return 2;
  if (node.kind == kAt && s[index + 1].is("local")) return 2;
  if (node.kind == kTo) return s[index + 1].is("month", "hour", "minute", "second") ? 2 : 0;
  return node.is("filter", "isnull", "notnull", "precision", "varying", "year", "month", "day", "hour",
                 "minute", "second", "normalized");
}

bool is_whole_operand(const Statement& s, Index index) {
  const Kind kind = s.kind(index);
  if (can_be_name(kind) || is_literal(kind)) return true;
  if (is_any(kind, kArray, kCast, kAny, kAll, kJoinSide)) return is_opener(s.kind(index + 1));
  return is_any(kind, kStar, kNiladic, kNiladicTime, kNull, kBoolean, kDefault);
}

}  // namespace

Reach reach_of_condition(const Statement& s, Index begin) {
  Index open_betweens = 0;
  for (Index index = begin;; s.interrupt().advance()) {
    while (s.kind(index) == kNot || (is_operator(s.kind(index)) && s.kind(index) != kStar)) {
      ++index;
      s.interrupt().advance();
    }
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
      if (is_among<kEquals, kOperator, kSign, kStar>(s.kind(index))) break;
      if (is_opener(s.kind(index))) {
        if (!s[index].is_closed()) return {index, false};
        index = s.after(index);
      } else if (const Index size = suffix_size(s, index); size > 0) {
        index += size;
      } else {
        break;
      }
    }

    if (s.kind(index) == kAnd && open_betweens > 0) {
      --open_betweens;
      ++index;
      continue;
    }
    const Index infix = index + (s.kind(index) == kNot);
    const Index size = infix_size(s, infix);
    if (size == 0) return {index, open_betweens == 0};
    open_betweens += s.kind(infix) == kBetween;
    index = infix + size;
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
