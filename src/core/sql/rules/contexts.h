// Which tokens are values, and which context each token leaves behind. Part of the step table.
#pragma once

#include "core/sql/rules/steps.h"

namespace rk::sql::contexts {

using A = Context;
using K = Kind;

constexpr bool becomes_value(Context after, Kind kind) {
  if (is_literal(kind)) return true;
  if (kind == K::kQuestionMark) return takes_placeholder(after);
  if (after == A::kOpenField) return can_be_name(kind);
  if (is_after_dot(after) || is_any(after, A::kAs, A::kIs)) return false;
  if (kind == K::kNull) return is_operand_position(after) && !is_any(after, A::kInfixNot, A::kSet);
  return kind == K::kBoolean || (kind == K::kAll && after == A::kLimit);
}

// Strings in a row are one string, continued.
constexpr bool is_dropped(Context after, Kind kind) {
  return (kind == K::kAsc && after != A::kAs && !is_after_dot(after)) ||
         (kind == K::kString && after == A::kString);
}

constexpr Context after_name(Context after) {
  if (after == A::kDot) return A::kName;
  // Only a command stands first, and options may follow it in parentheses.
  if (is_any(after, A::kNothing, A::kSemicolon)) return A::kSpacedWord;
  if (is_any(after, A::kDoubleColon, A::kCastAs, A::kTypeDot)) return A::kTypeName;
  if (is_any(after, A::kInto, A::kTargetDot)) return A::kTarget;
  return has_operand_ended(after) ? A::kSecondName : A::kName;
}

// Most of these words are keywords only where a column name could not stand.
constexpr Context after_unreserved(Context after, Kind kind) {
  const Context as_name = after_name(after);
  if (!is_operand_position(after) && !has_operand_ended(after)) return as_name;
  const bool no_operand_is_due = has_operand_ended(after) || is_any(after, A::kIntroducer, A::kInfixNot);
  switch (kind) {
    case K::kAt:
      return no_operand_is_due ? A::kAt : as_name;
    case K::kBetween:
      return no_operand_is_due ? A::kKeyword : as_name;
    case K::kBy:
      return is_any(after, A::kOrder, A::kGroup) ? A::kBy : no_operand_is_due ? A::kKeyword : as_name;
    case K::kFirst:
      return after == A::kFetch ? A::kKeyword : as_name;
    case K::kFrameUnit:
      return has_operand_ended(after) || after == A::kOpenWindow ? A::kIntroducer : as_name;
    case K::kIntroducer:
      return has_operand_ended(after) || is_any(after, A::kSet, A::kNothing) ? A::kIntroducer : as_name;
    case K::kSet:
      return no_operand_is_due ? A::kSet : as_name;
    case K::kTime:
      return after == A::kAt ? A::kAtTime : A::kTime;
    case K::kZone:
      return after == A::kAtTime ? A::kKeyword : after == A::kTime ? A::kDate : as_name;
    case K::kSets:
      return no_operand_is_due ? A::kRollup : as_name;
    case K::kRoutine:
      return no_operand_is_due ? A::kKeyword : as_name;
    case K::kCurrent:
      return A::kCurrent;
    case K::kDate:
      return A::kDate;
    case K::kExtract:
      return A::kExtract;
    case K::kModifiedType:
      return A::kTypeName;
    case K::kNormalize:
      return A::kNormalize;
    case K::kOperatorWord:
      return A::kOperatorWord;
    case K::kOver:
      return A::kOver;
    case K::kRollup:
      return A::kRollup;
    case K::kRow:
      return A::kRow;
    case K::kSpacedWord:
    case K::kVerb:
      return A::kSpacedWord;
    case K::kTemporalType:
      return A::kTemporalType;
    case K::kUpdate:
      return A::kUpdate;
    case K::kValues:
      return A::kValues;
    default:
      return as_name;
  }
}

constexpr Context after_reserved(Context after, Kind kind) {
  switch (kind) {
    case K::kAsc:
    case K::kBoolean:
    case K::kDesc:
    case K::kEndCase:
    case K::kNiladic:
    case K::kNull:
      return A::kNiladic;
    case K::kNiladicTime:
      return A::kTypeName;
    case K::kAll:
      return after == A::kBy ? A::kBy : A::kKeyword;
    case K::kDistinct:
      return after == A::kBy ? A::kBy : A::kDistinct;
    case K::kNot:
      if (after == A::kIs) return A::kIs;
      return is_operand_position(after) && after != A::kSet ? A::kPrefixNot : A::kInfixNot;
    case K::kOn:
      return after == A::kDistinct ? A::kDistinctOn : A::kKeyword;
    case K::kAny:
    case K::kJoinSide:
      return A::kCallKeyword;
    case K::kInto:
    case K::kTable:
      return A::kInto;
    case K::kArray:
      return A::kArray;
    case K::kAs:
      return A::kAs;
    case K::kCast:
      return A::kCast;
    case K::kFetch:
      return A::kFetch;
    case K::kGroup:
      return A::kGroup;
    case K::kIn:
      return A::kIn;
    case K::kInner:
      return A::kInner;
    case K::kIs:
      return A::kIs;
    case K::kLimit:
      return A::kLimit;
    case K::kOrder:
      return A::kOrder;
    default:
      return A::kKeyword;
  }
}

constexpr bool can_be_subscripted(Context after) {
  return has_operand_ended(after) && !is_any(after, A::kKeptNumber, A::kNiladic);
}

constexpr Context after_symbol(Context after, Kind kind) {
  switch (kind) {
    case K::kOpen:
      return after == A::kExtract ? A::kOpenField : after == A::kOver ? A::kOpenWindow : A::kOpen;
    case K::kOpenBracket:
      return can_be_subscripted(after) ? A::kOpenSubscript : A::kOpen;
    case K::kClose:
    case K::kCloseBracket:
      return A::kClose;
    case K::kComma:
      return A::kComma;
    case K::kDot:
      return after == A::kTypeName ? A::kTypeDot : after == A::kTarget ? A::kTargetDot : A::kDot;
    case K::kDoubleColon:
      return A::kDoubleColon;
    case K::kSign:
      return is_operand_position(after) ? A::kSign : A::kKeyword;
    case K::kStar:
      return has_operand_ended(after) ? A::kKeyword : A::kNiladic;
    default:
      return A::kKeyword;
  }
}

constexpr Context next_after(Context after, Kind kind) {
  if (is_dropped(after, kind)) return after;
  if (becomes_value(after, kind)) return kind == K::kString ? A::kString : A::kValue;
  if (kind == K::kQuotedColumnWord || can_be_name(kind)) return after_unreserved(after, kind);
  return is_reserved(kind) ? after_reserved(after, kind) : after_symbol(after, kind);
}

}  // namespace rk::sql::contexts
