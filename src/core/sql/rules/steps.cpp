#include "core/sql/rules/steps.h"

#include <utility>

#include "core/sql/rules/contexts.h"

namespace rk::sql {
namespace {

using namespace contexts;

// `count(`, but `exists (`.
constexpr bool takes_parenthesis_closely(Context context) {
  if (!has_operand_ended(context)) return is_any(context, C::kCallKeyword, C::kArray, C::kCast);
  return !is_any(context, C::kValue, C::kString, C::kKeptNumber, C::kClose, C::kNiladic, C::kTarget, C::kOver,
                 C::kRollup, C::kSpacedWord, C::kValues);
}

// Besides looking right, two tokens must never join into another one: `- -` is not `--`.
constexpr bool needs_space(Context context, Kind kind) {
  if (is_any(context, C::kNothing, C::kOpen, C::kOpenField, C::kOpenSubscript, C::kOpenWindow)) return false;
  if (is_closer(kind) || is_any(kind, K::kComma, K::kSemicolon)) return false;
  if (context == C::kSign) return is_operator(kind) && !becomes_value(context, kind);
  if (context == C::kSliceColon) {
    return is_any(kind, K::kColon, K::kDoubleColon) ||
           (is_operator(kind) && !is_any(kind, K::kSign, K::kQuestionMark));
  }
  if (is_after_dot(context)) return is_any(kind, K::kDot, K::kOther);
  if (context == C::kDoubleColon) return false;
  if (kind == K::kDot) return is_any(context, C::kKeptNumber, C::kComma, C::kSemicolon);
  if (kind == K::kDoubleColon) return !has_operand_ended(context);
  if (kind == K::kOpen) return !takes_parenthesis_closely(context);
  if (kind == K::kOpenBracket) return !can_be_subscripted(context) && context != C::kArray;
  return true;
}

constexpr Frame opened_frame(Context context, Kind kind) {
  if (kind == K::kOpenBracket) return can_be_subscripted(context) ? frame::kSubscript : 0;
  switch (context) {
    case C::kCast:
      return frame::kCast;
    case C::kDistinctOn:
      return frame::kOrdinals | frame::kOperandFollows;
    case C::kOperatorWord:
      return frame::kOperandFollows;
    case C::kNormalize:
      return frame::kCall | frame::kNormalize;
    case C::kSecondName:
      return frame::kCall | frame::kModifiersInDdl;
    case C::kTypeName:
    case C::kTemporalType:
    case C::kTime:
      return frame::kCall | frame::kModifiers;
    default:
      return has_operand_ended(context) || is_any(context, C::kAs, C::kGroup) ? frame::kCall : 0;
  }
}

constexpr void change_frame(Step& step, Context context, Kind kind) {
  constexpr Frame kByClause = frame::kOrdinals | frame::kGrouping;
  Frame cleared = 0;
  if (is_opener(kind)) {
    step.depth = 1;
    cleared = UINT32_MAX;
    step.set = opened_frame(context, kind);
  } else if (is_closer(kind)) {
    step.depth = -1;
  } else if (is_any(kind, K::kSelect, K::kSetOperation, K::kWhere)) {
    cleared = kByClause | frame::kCall | frame::kAnyModifiers | frame::kMayHoldSettings;
    step.set = frame::kQuery;
    if (kind == K::kWhere) cleared &= ~frame::kCall;
  } else if (is_any(kind, K::kClause, K::kLimit, K::kFetch)) {
    cleared = kByClause;
  } else if (kind == K::kBy && step.next == C::kBy) {
    cleared = kByClause | (context == C::kOrder ? frame::kMayHoldLabels : 0);
    step.set = context == C::kGroup ? kByClause : frame::kOrdinals;
  } else if (kind == K::kUpdate && !is_after_dot(context)) {
    cleared = frame::kMayHoldSettings;
  }
  if (is_any(kind, K::kSelect, K::kVerb, K::kUpdate, K::kInto)) step.set |= frame::kMayHoldLabels;
  step.keep = ~cleared;
  step.set |= frame::kAlways;
}

constexpr Frame attention_to_opener(Context context, Kind kind) {
  if (opens_item_list(context, kind) || opens_row(context, kind)) return frame::kAlways;
  const Frame within_list = is_item_start(context) ? frame::kList : 0;
  if (kind == K::kOpenBracket) return within_list;
  if (context == C::kRow) return frame::kList;
  return is_item_start(context) || is_any(context, C::kBy, C::kRollup) ? within_list | frame::kOrdinals : 0;
}

// The frames in which the table does not suffice for this token. Every case that Normalizer::handle treats in
// a way of its own must be flagged here, or the batches and the plain way will differ.
constexpr Frame attention_to(Context context, Kind kind) {
  const Frame as_label =
      is_any(kind, K::kAsc, K::kBoolean) && has_operand_ended(context) ? frame::kMayHoldLabels : 0;
  if (is_dropped(context, kind)) return as_label;
  if (is_after_dot(context) && (is_reserved(kind) || kind == K::kQuotedColumnWord)) {
    return is_reserved(kind) ? frame::kAlways : 0;
  }
  if (is_any(context, C::kNothing, C::kSemicolon) &&
      !is_any(kind, K::kSelect, K::kWith, K::kVerb, K::kUpdate)) {
    return frame::kAlways;
  }
  if (becomes_value(context, kind)) {
    if (context == C::kSign || (kind == K::kQuestionMark && context == C::kIn)) return frame::kAlways;
    if (kind == K::kNull && (context == C::kPrefixNot || is_item_start(context))) return frame::kAlways;
    if (context == C::kOpenField && can_be_name(kind)) return frame::kAlways;
    const bool may_stay = kind == K::kNumber && can_precede_ordinal(context);
    return frame::kManyValues | as_label | (may_stay ? frame::kOrdinals | frame::kAnyModifiers : 0);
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
      return attention_to_opener(context, kind);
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
      return is_operand_position(context) ? frame::kAlways : 0;
    case K::kInner:
    case K::kJoin:
      return context == C::kInner ? frame::kAlways : 0;
    case K::kOf:
      return context == C::kCurrent ? frame::kAlways : 0;
    case K::kBy:
      return has_operand_ended(context) ? frame::kRoot : 0;
    case K::kAs:
      return frame::kCast;
    case K::kSet:
      return frame::kMayHoldSettings;
    default:
      return 0;
  }
}

constexpr Step build_step(Context context, Kind kind) {
  const bool is_written = !is_dropped(context, kind);
  Step step{};
  step.attention = attention_to(context, kind);
  step.space = is_written && needs_space(context, kind);
  step.is_value = is_written && becomes_value(context, kind);
  step.value_mask = step.is_value ? UINT32_MAX : 0;
  step.text_mask = is_written && !step.is_value ? UINT32_MAX : 0;
  step.next = next_context(context, kind);
  step.next_row = static_cast<size_t>(step.next) * sizeof(StepRow);
  change_frame(step, context, kind);
  return step;
}

// A constant for each row, since the whole table is more than Clang will evaluate at once.
template <size_t kContext>
constexpr StepRow kRow = [] {
  StepRow row{};
  for (size_t kind = 0; kind < static_cast<size_t>(Kind::kCount); ++kind)
    row[kind] = build_step(static_cast<Context>(kContext), static_cast<Kind>(kind));
  return row;
}();

template <size_t... kContexts>
constexpr StepTable build_table(std::index_sequence<kContexts...>) {
  return {kRow<kContexts>...};
}

}  // namespace

constinit const StepTable kStepTable =
    build_table(std::make_index_sequence<static_cast<size_t>(Context::kCount)>());

}  // namespace rk::sql
