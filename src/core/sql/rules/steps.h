// The rules that need only the previous token, as a table: what a token does after each kind of context.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/sql/lex/token.h"

namespace rk::sql {

// What the output so far ends in. Rules look back at the output, not the input: that makes them idempotent.
enum class Context : uint8_t {
  // Operand position.
  kNothing,
  kSemicolon,
  kKeyword,  // Also an operator.
  kOpen,
  kOpenField,  // EXTRACT(
  kOpenSubscript,
  kOpenWindow,
  kComma,
  kSign,
  kSliceColon,
  kAs,
  kBy,
  kCallKeyword,  // Takes its parenthesis without a space.
  kArray,
  kCast,
  kDistinct,
  kDistinctOn,
  kFetch,
  kGroup,
  kIn,
  kInfixNot,
  kInner,
  kIntroducer,
  kIs,
  kLimit,
  kOrder,
  kPrefixNot,
  kRowComma,  // Between the rows of VALUES.
  kSet,

  // A name comes next.
  kDot,
  kDoubleColon,
  kCastAs,
  kTypeDot,
  kInto,
  kTargetDot,

  // An operand has ended.
  kName,
  kSecondName,  // Perhaps a column's type.
  kValue,
  kString,
  kKeptNumber,
  kClose,
  kNiladic,
  kTarget,
  kTypeName,
  kAt,
  kAtTime,
  kCurrent,
  kDate,
  kExtract,
  kNormalize,
  kOperatorWord,
  kOver,
  kRollup,
  kRow,
  kSpacedWord,
  kTemporalType,
  kTime,
  kUpdate,
  kValues,
  kCount
};

constexpr bool is_operand_position(Context after) { return after < Context::kDot; }
constexpr bool has_operand_ended(Context after) { return after >= Context::kName; }
constexpr bool is_after_dot(Context after) {
  return is_any(after, Context::kDot, Context::kTypeDot, Context::kTargetDot);
}
constexpr bool is_item_start(Context after) { return is_any(after, Context::kOpen, Context::kComma); }
constexpr bool takes_placeholder(Context after) {
  return is_operand_position(after) || is_any(after, Context::kDate, Context::kTime, Context::kTemporalType);
}

// What is known about the innermost parenthesis or bracket, or about the statement outside any.
using Frame = uint32_t;
namespace frame {
inline constexpr Frame kRoot = 1 << 0;
inline constexpr Frame kCall = 1 << 1;  // Or a window. Its ORDER BY has no ordinals.
inline constexpr Frame kQuery = 1 << 2;
inline constexpr Frame kOrdinals = 1 << 3;
inline constexpr Frame kGrouping = 1 << 4;
inline constexpr Frame kNestedOrdinals = 1 << 5;
inline constexpr Frame kModifiers = 1 << 6;
inline constexpr Frame kModifiersInDdl = 1 << 7;
inline constexpr Frame kList = 1 << 8;
inline constexpr Frame kCast = 1 << 9;
inline constexpr Frame kSubscript = 1 << 10;
inline constexpr Frame kOperandFollows = 1 << 11;
inline constexpr Frame kNormalize = 1 << 12;
inline constexpr Frame kMayHoldSettings = 1 << 13;
inline constexpr Frame kAlways = 1 << 14;      // Every frame has this one.
inline constexpr Frame kManyValues = 1 << 15;  // None has this one, but the loop over a batch may add it.
}  // namespace frame

// Laid out so that applying one takes no branch and few instructions.
struct alignas(32) Step {
  Frame attention;  // In a frame with one of these bits, Normalizer must look at the token first.
  Frame keep;       // Unless a bracket closes, the next frame is (this one & keep) | set.
  Frame set;
  uint32_t text_mask;   // All ones if the token is written.
  uint32_t value_mask;  // All ones if the next $n is written.
  uint32_t next_row;    // The offset of `next` in the table, in bytes.
  int16_t depth;
  uint8_t space;  // 1 if a space comes first.
  uint8_t is_value;
  Context next;
  bool looks_malformed;  // The pair is unusual in a query: two operands in a row, or none where one is due.
};

using StepRow = std::array<Step, static_cast<size_t>(Kind::kCount)>;
using StepTable = std::array<StepRow, static_cast<size_t>(Context::kCount)>;

extern const StepTable kStepTable;

inline const Step& step_for(Context after, Kind kind) {
  return kStepTable[static_cast<size_t>(after)][static_cast<size_t>(kind)];
}

}  // namespace rk::sql
