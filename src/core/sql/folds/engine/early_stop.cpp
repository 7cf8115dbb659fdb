#include "core/sql/folds/engine/early_stop.h"

#include <array>
#include <utility>

#include "core/sql/lex/keywords.h"
#include "core/sql/rules/steps.h"

namespace rk::sql {
namespace {

using enum Kind;

// Two operands in a row, or none where one is due: `a b c` or `(, a`.
constexpr bool looks_malformed(Context context, Kind kind) {
  if (is_any(kind, kOther, kColon)) return true;
  if (!has_operand_ended(context)) {
    if (context == Context::kComma && is_any(kind, kSelect, kWith, kTable, kVerb, kValues)) return true;
    if (is_any(context, Context::kOpen, Context::kOpenWindow) && is_any(kind, kClose, kWhere, kOrder))
      return false;
    return is_closer(kind) || is_any(kind, kComma, kDot, kDoubleColon, kEquals, kAnd, kOr, kAs, kWhere, kThen,
                                     kElse, kEndCase, kOrder, kGroup, kLimit, kSetOperation);
  }
  if (is_literal(kind)) return !is_any(context, Context::kDate, Context::kTime, Context::kTemporalType);
  if (is_any(kind, kName, kQuotedName)) return context != Context::kUpdate;
  if (is_reserved(kind))
    return is_any(kind, kCase, kCast, kArray, kAny, kAll, kNiladic, kNiladicTime, kNull, kDefault);
  return is_word(kind) && !is_any(kind, kSet, kValues, kBetween, kBy, kOver, kSpacedWord);
}

constexpr auto kLooksMalformed = [] {
  std::array<std::array<bool, static_cast<size_t>(kCount)>, static_cast<size_t>(Context::kCount)> table{};
  for (size_t context = 0; context < table.size(); ++context) {
    for (size_t kind = 0; kind < table[0].size(); ++kind)
      table[context][kind] = looks_malformed(static_cast<Context>(context), static_cast<Kind>(kind));
  }
  return table;
}();

}  // namespace

void EarlyStop::value_written(Index value, Index next) {
  const Kind before = s_.kind(value - 1);
  go_on_if(is_any(before, kOpen, kComma, kClose) || (can_be_name(before) && before != kBetween) ||
           is_any(s_.kind(next), kDoubleColon, kParameter));
}

void EarlyStop::name_shortened(Index kept, Index end) {
  go_on_if(kind_of_word(s_[kept].text) != kName || s_.kind(end) == kParameter);
}

void EarlyStop::renaming(Index token) { go_on_if(s_.kind(token) > kName); }

void EarlyStop::removing(Index from, Index to) {
  go_on_if(to == from + 1 && s_.kind(from) > kName && s_.kind(from) != kAs);
}

void EarlyStop::column_use_renamed(bool is_sorted_column, bool has_name_like_sorted_column) {
  go_on_if(!is_sorted_column || has_name_like_sorted_column);
}

void EarlyStop::digits_replaced() { go_on_if(true); }

void EarlyStop::conditions_joined(Index begin) {
  has_unusual_conditions_ |=
      !is_among<kWhere, kOn, kWhen, kThen, kElse, kClause, kOpen, kSelect>(s_.kind(begin - 1));
}

void EarlyStop::repeat_dropped() { go_on_if(true); }

void EarlyStop::chain_folded(bool has_changed) {
  go_on_if(std::exchange(has_unusual_conditions_, false) && has_changed);
}

void EarlyStop::outline_made(const Outline& outline) {
  for (const Source& source : outline.sources) {
    s_.interrupt().advance();
    if (source.end == kNoIndex) continue;
    go_on_if(s_.kind(source.name) == kSet ||
             !is_among<kEnd, kComma, kClose, kOpen, kJoin, kJoinSide, kReserved, kOn, kUsing, kWhere, kGroup,
                       kOrder, kClause, kLimit, kFetch, kSetOperation, kSet, kValues, kSelect>(
                 s_.kind(source.end)));
  }
}

void EarlyStop::statement_written(const TokenChain& chain) {
  if (!is_due_) return;
  Context context = Context::kNothing;
  bool is_malformed = false;
  chain.for_each([&](const Node& node) {
    is_malformed |= kLooksMalformed[static_cast<size_t>(context)][static_cast<size_t>(node.kind)] &
                    ((node.flags & Node::kIsAlias) == 0);
    context = context_after_written(context, node.kind);
  });
  go_on_if(is_malformed || !has_operand_ended(context));
}

}  // namespace rk::sql
