#include "core/sql/rules/steps.h"

#include <utility>

#include "core/sql/rules/contexts.h"

namespace rk::sql {
namespace {

using namespace contexts;

constexpr bool takes_parenthesis_closely(Context after) {
  if (!has_operand_ended(after)) return is_any(after, A::kCallKeyword, A::kArray, A::kCast);
  return !is_any(after, A::kValue, A::kString, A::kKeptNumber, A::kClose, A::kNiladic, A::kTarget, A::kOver,
                 A::kRollup, A::kSpacedWord, A::kValues);
}

// Besides looking right, two tokens must never join into another one.
constexpr bool needs_space(Context after, Kind kind) {
  if (is_any(after, A::kNothing, A::kOpen, A::kOpenField, A::kOpenSubscript, A::kOpenWindow)) return false;
  if (is_closer(kind) || is_any(kind, K::kComma, K::kSemicolon)) return false;
  if (after == A::kSign) return is_operator(kind) && !becomes_value(after, kind);
  if (after == A::kSliceColon) {
    return is_any(kind, K::kColon, K::kDoubleColon) ||
           (is_operator(kind) && !is_any(kind, K::kSign, K::kQuestionMark));
  }
  if (is_after_dot(after)) return is_any(kind, K::kDot, K::kOther);
  if (after == A::kDoubleColon) return false;
  if (kind == K::kDot) return is_any(after, A::kKeptNumber, A::kComma, A::kSemicolon);
  if (kind == K::kDoubleColon) return !has_operand_ended(after);
  if (kind == K::kOpen) return !takes_parenthesis_closely(after);
  if (kind == K::kOpenBracket) return !can_be_subscripted(after) && after != A::kArray;
  return true;
}

constexpr Frame opened_frame(Context after, Kind kind) {
  if (kind == K::kOpenBracket) return can_be_subscripted(after) ? frame::kSubscript : 0;
  switch (after) {
    case A::kCast:
      return frame::kCast;
    case A::kDistinctOn:
      return frame::kOrdinals | frame::kOperandFollows;
    case A::kOperatorWord:
      return frame::kOperandFollows;
    case A::kNormalize:
      return frame::kCall | frame::kNormalize;
    case A::kSecondName:
      return frame::kCall | frame::kModifiersInDdl;
    case A::kTypeName:
    case A::kTemporalType:
    case A::kTime:
      return frame::kCall | frame::kModifiers;
    default:
      return has_operand_ended(after) || is_any(after, A::kAs, A::kGroup) ? frame::kCall : 0;
  }
}

constexpr void change_frame(Step& step, Context after, Kind kind) {
  constexpr Frame kByClause = frame::kOrdinals | frame::kGrouping;
  Frame cleared = 0;
  if (is_opener(kind)) {
    step.depth = 1;
    cleared = UINT32_MAX;
    step.set = opened_frame(after, kind);
  } else if (is_closer(kind)) {
    step.depth = -1;
  } else if (is_any(kind, K::kSelect, K::kSetOperation, K::kWhere)) {
    cleared = kByClause | frame::kCall | frame::kModifiers | frame::kModifiersInDdl | frame::kMayHoldSettings;
    step.set = frame::kQuery;
    if (kind == K::kWhere) cleared &= ~frame::kCall;
  } else if (is_any(kind, K::kClause, K::kLimit, K::kFetch)) {
    cleared = kByClause;
  } else if (kind == K::kBy && step.next == A::kBy) {
    cleared = kByClause;
    step.set = after == A::kGroup ? kByClause : frame::kOrdinals;
  } else if (kind == K::kUpdate && !is_after_dot(after)) {
    cleared = frame::kMayHoldSettings;
  }
  step.keep = ~cleared;
  step.set |= frame::kAlways;
}

constexpr Frame attention_to_opener(Context after, Kind kind) {
  const Frame within_list = is_item_start(after) ? frame::kList : 0;
  if (kind == K::kOpenBracket) return after == A::kArray ? frame::kAlways : within_list;
  if (is_any(after, A::kIn, A::kValues, A::kRowComma)) return frame::kAlways;
  if (after == A::kRow) return frame::kList;
  return is_item_start(after) || is_any(after, A::kBy, A::kRollup) ? within_list | frame::kOrdinals : 0;
}

// Every case that Normalizer::handle treats in a way of its own must be flagged here.
constexpr Frame attention_to(Context after, Kind kind) {
  if (is_dropped(after, kind)) return 0;
  if (is_after_dot(after) && (is_reserved(kind) || kind == K::kQuotedColumnWord)) {
    return is_reserved(kind) ? frame::kAlways : 0;
  }
  if (is_any(after, A::kNothing, A::kSemicolon) &&
      !is_any(kind, K::kSelect, K::kWith, K::kVerb, K::kUpdate)) {
    return frame::kAlways;
  }
  if (becomes_value(after, kind)) {
    if (after == A::kSign || (kind == K::kQuestionMark && after == A::kIn)) return frame::kAlways;
    if (kind == K::kNull && (after == A::kPrefixNot || is_item_start(after))) return frame::kAlways;
    const bool may_stay = kind == K::kNumber && (is_item_start(after) || after == A::kBy);
    return frame::kManyValues |
           (may_stay ? frame::kOrdinals | frame::kModifiers | frame::kModifiersInDdl : 0);
  }
  switch (kind) {
    case K::kUnsure:
    case K::kQuotedColumnWord:
    case K::kSemicolon:
    case K::kColon:
    case K::kBangEquals:
    case K::kPlaceholderLike:
    case K::kExecute:
    case K::kNormalForm:
    case K::kUescape:
      return frame::kAlways;
    case K::kOpen:
    case K::kOpenBracket:
      return attention_to_opener(after, kind);
    case K::kClose:
    case K::kCloseBracket:
      return frame::kRoot | frame::kList | frame::kOperandFollows;
    case K::kComma:
    case K::kSelect:
    case K::kSetOperation:
    case K::kTable:
    case K::kWith:
    case K::kOrder:
      return frame::kList;
    case K::kSign:
      return is_operand_position(after) ? frame::kAlways : 0;
    case K::kInner:
    case K::kJoin:
      return after == A::kInner ? frame::kAlways : 0;
    case K::kOf:
      return after == A::kCurrent ? frame::kAlways : 0;
    case K::kAs:
      return frame::kCast;
    case K::kSet:
      return frame::kMayHoldSettings;
    default:
      return 0;
  }
}

constexpr bool looks_malformed(Context after, Kind kind) {
  if (is_any(kind, K::kOther, K::kColon)) return true;
  if (!has_operand_ended(after)) {
    if (after == A::kComma && is_any(kind, K::kSelect, K::kWith, K::kTable, K::kVerb, K::kValues))
      return true;
    if (is_any(after, A::kOpen, A::kOpenWindow) && is_any(kind, K::kClose, K::kWhere, K::kOrder))
      return false;
    return is_closer(kind) ||
           is_any(kind, K::kComma, K::kDot, K::kDoubleColon, K::kEquals, K::kAnd, K::kOr, K::kAs, K::kWhere,
                  K::kThen, K::kElse, K::kEndCase, K::kOrder, K::kGroup, K::kLimit, K::kSetOperation);
  }
  if (is_literal(kind)) return !is_any(after, A::kDate, A::kTime, A::kTemporalType);
  if (kind == K::kName || kind == K::kQuotedName) return after != A::kUpdate;
  return !is_reserved(kind) ? is_word(kind) && !is_any(kind, K::kSet, K::kValues, K::kBetween, K::kBy,
                                                       K::kOver, K::kSpacedWord)
                            : is_any(kind, K::kCase, K::kCast, K::kArray, K::kAny, K::kAll, K::kNiladic,
                                     K::kNiladicTime, K::kNull, K::kDefault);
}

constexpr Step build_step(Context after, Kind kind) {
  const bool is_written = !is_dropped(after, kind);
  Step step{};
  step.attention = attention_to(after, kind);
  step.space = is_written && needs_space(after, kind);
  step.is_value = is_written && becomes_value(after, kind);
  step.value_mask = step.is_value ? UINT32_MAX : 0;
  step.text_mask = is_written && !step.is_value ? UINT32_MAX : 0;
  step.next = next_after(after, kind);
  step.next_row = static_cast<size_t>(step.next) * sizeof(StepRow);
  step.looks_malformed = looks_malformed(after, kind);
  change_frame(step, after, kind);
  return step;
}

// A constant for each row, since the whole table is more than Clang will evaluate at once.
template <size_t kAfter>
constexpr StepRow kRow = [] {
  StepRow row{};
  for (size_t kind = 0; kind < row.size(); ++kind)
    row[kind] = build_step(static_cast<Context>(kAfter), static_cast<Kind>(kind));
  return row;
}();

template <size_t... kAfters>
constexpr StepTable build_table(std::index_sequence<kAfters...>) {
  return {kRow<kAfters>...};
}

}  // namespace

constinit const StepTable kStepTable =
    build_table(std::make_index_sequence<static_cast<size_t>(Context::kCount)>());

}  // namespace rk::sql
