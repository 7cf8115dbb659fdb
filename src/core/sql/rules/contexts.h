// Which tokens are values, and which context each token leaves behind. Part of the step table.
#pragma once

#include "core/sql/rules/steps.h"

namespace rk::sql::contexts {

using C = Context;
using K = Kind;

constexpr bool becomes_value(Context context, Kind kind) {
  if (is_literal(kind)) return true;
  if (kind == K::kQuestionMark) return takes_placeholder(context);
  if (context == C::kOpenField) return can_be_name(kind);
  if (is_after_dot(context) || is_any(context, C::kAs, C::kIs)) return false;
  if (kind == K::kNull) return is_operand_position(context) && !is_any(context, C::kInfixNot, C::kSet);
  return kind == K::kBoolean || (kind == K::kAll && context == C::kLimit);
}

// ASC is the default, and strings in a row are one string, continued.
constexpr bool is_dropped(Context context, Kind kind) {
  return (kind == K::kAsc && context != C::kAs && !is_after_dot(context)) ||
         (kind == K::kString && context == C::kString);
}

constexpr Context after_name(Context context) {
  if (context == C::kDot) return C::kName;
  // Only a command stands first, and options may follow it in parentheses.
  if (is_any(context, C::kNothing, C::kSemicolon)) return C::kSpacedWord;
  if (is_any(context, C::kDoubleColon, C::kCastAs, C::kTypeDot)) return C::kTypeName;
  if (is_any(context, C::kInto, C::kTargetDot)) return C::kTarget;
  return has_operand_ended(context) ? C::kSecondName : C::kName;
}

// Most of these words are keywords only where a column name could not stand: BETWEEN is one in `a between`,
// but a name in `select between`.
constexpr Context after_unreserved(Context context, Kind kind) {
  const Context as_name = after_name(context);
  if (!is_operand_position(context) && !has_operand_ended(context)) return as_name;
  const bool no_operand_is_due = has_operand_ended(context) || is_any(context, C::kIntroducer, C::kInfixNot);
  switch (kind) {
    case K::kAt:
      return no_operand_is_due ? C::kAt : as_name;
    case K::kBetween:
      return no_operand_is_due ? C::kKeyword : as_name;
    case K::kBy:
      return is_any(context, C::kOrder, C::kGroup) ? C::kBy : no_operand_is_due ? C::kKeyword : as_name;
    case K::kFirst:
      return context == C::kFetch ? C::kKeyword : as_name;
    case K::kFrameUnit:
      return has_operand_ended(context) || context == C::kOpenWindow ? C::kIntroducer : as_name;
    case K::kIntroducer:
      return has_operand_ended(context) || is_any(context, C::kSet, C::kNothing) ? C::kIntroducer : as_name;
    case K::kSet:
      return no_operand_is_due ? C::kSet : as_name;
    case K::kTime:
      return context == C::kAt ? C::kAtTime : C::kTime;
    case K::kZone:
      return context == C::kAtTime ? C::kKeyword : context == C::kTime ? C::kDate : as_name;
    case K::kSets:
      return no_operand_is_due ? C::kRollup : as_name;
    case K::kRoutine:
      return no_operand_is_due ? C::kKeyword : as_name;
    case K::kCurrent:
      return C::kCurrent;
    case K::kDate:
      return C::kDate;
    case K::kExtract:
      return C::kExtract;
    case K::kModifiedType:
      return C::kTypeName;
    case K::kNormalize:
      return C::kNormalize;
    case K::kOperatorWord:
      return C::kOperatorWord;
    case K::kOver:
      return C::kOver;
    case K::kRollup:
      return C::kRollup;
    case K::kRow:
      return C::kRow;
    case K::kSpacedWord:
    case K::kVerb:
      return C::kSpacedWord;
    case K::kTemporalType:
      return C::kTemporalType;
    case K::kUpdate:
      return C::kUpdate;
    case K::kValues:
      return C::kValues;
    default:
      return as_name;
  }
}

constexpr Context after_reserved(Context context, Kind kind) {
  switch (kind) {
    case K::kAsc:
    case K::kBoolean:
    case K::kDesc:
    case K::kEndCase:
    case K::kNiladic:
    case K::kNull:
      return C::kNiladic;
    case K::kNiladicTime:
      return C::kTypeName;
    case K::kAll:
      return context == C::kBy ? C::kBy : C::kKeyword;
    case K::kDistinct:
      return context == C::kBy ? C::kBy : C::kDistinct;
    case K::kNot:
      if (context == C::kIs) return C::kIs;
      return is_operand_position(context) && context != C::kSet ? C::kPrefixNot : C::kInfixNot;
    case K::kOn:
      return context == C::kDistinct ? C::kDistinctOn : C::kKeyword;
    case K::kAny:
    case K::kJoinSide:
      return C::kCallKeyword;
    case K::kInto:
    case K::kTable:
      return C::kInto;
    case K::kArray:
      return C::kArray;
    case K::kAs:
      return C::kAs;
    case K::kCast:
      return C::kCast;
    case K::kFetch:
      return C::kFetch;
    case K::kGroup:
      return C::kGroup;
    case K::kIn:
      return C::kIn;
    case K::kInner:
      return C::kInner;
    case K::kIs:
      return C::kIs;
    case K::kLimit:
      return C::kLimit;
    case K::kOrder:
      return C::kOrder;
    default:
      return C::kKeyword;
  }
}

constexpr bool can_be_subscripted(Context context) {
  return has_operand_ended(context) && !is_any(context, C::kKeptNumber, C::kNiladic);
}

constexpr Context after_symbol(Context context, Kind kind) {
  switch (kind) {
    case K::kOpen:
      return context == C::kExtract ? C::kOpenField : context == C::kOver ? C::kOpenWindow : C::kOpen;
    case K::kOpenBracket:
      return can_be_subscripted(context) ? C::kOpenSubscript : C::kOpen;
    case K::kClose:
    case K::kCloseBracket:
      return C::kClose;
    case K::kComma:
      return C::kComma;
    case K::kDot:
      return context == C::kTypeName ? C::kTypeDot : context == C::kTarget ? C::kTargetDot : C::kDot;
    case K::kDoubleColon:
      return C::kDoubleColon;
    case K::kSign:
      return is_operand_position(context) ? C::kSign : C::kKeyword;
    case K::kStar:
      return has_operand_ended(context) ? C::kKeyword : C::kNiladic;
    default:
      return C::kKeyword;
  }
}

constexpr Context next_context(Context context, Kind kind) {
  if (is_dropped(context, kind)) return context;
  if (becomes_value(context, kind)) return kind == K::kString ? C::kString : C::kValue;
  if (kind == K::kQuotedColumnWord || can_be_name(kind)) return after_unreserved(context, kind);
  return is_reserved(kind) ? after_reserved(context, kind) : after_symbol(context, kind);
}

}  // namespace rk::sql::contexts
