// The rules that need only the previous token, as a table: what a token does after each kind of context. For
// `WHERE f(7) IN (`:
//
//   context    token   space first   written   frame        next context   attention
//   kName      WHERE   yes           where                  kKeyword
//   kKeyword   f       yes           f                      kName
//   kName      (       no            (         push kCall   kOpen
//   kOpen      7       no            $1                     kValue         if the number may stay
//   kValue     )       no            )         pop          kClose         if it closes a list
//   kClose     IN      yes           in                     kIn
//   kIn        (       yes           (         push         kOpen          always: a list opens
//
// Tested by test/unit/released_outputs_test.cpp and sql/cases_test.cpp.
#pragma once

#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>

#include "core/sql/lex/token.h"
#include "core/sql/rules/commands.h"

namespace rk::sql {

// What the output so far ends in. Rules look back at the output, not the input: that makes them idempotent.
// The order matters: predicates below compare with the first context of a group.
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
  kIntroducer,  // An unreserved word that a value follows, such as ESCAPE.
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
  kKeptNumber,  // An ordinal, or a type's modifier.
  kClose,
  kNiladic,  // A keyword that is a whole operand, such as CURRENT_DATE.
  kTarget,   // The table after INTO or TABLE.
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
  kSpacedWord,  // An unreserved word that takes a space before its parenthesis, such as EXISTS.
  kTemporalType,
  kTime,
  kUpdate,
  kValues,
  kCount
};

constexpr bool is_operand_position(Context context) { return context < Context::kDot; }
constexpr bool has_operand_ended(Context context) { return context >= Context::kName; }
constexpr bool is_after_dot(Context context) {
  return is_any(context, Context::kDot, Context::kTypeDot, Context::kTargetDot);
}
constexpr bool is_item_start(Context context) { return is_any(context, Context::kOpen, Context::kComma); }
constexpr bool takes_placeholder(Context context) {
  return is_operand_position(context) ||
         is_any(context, Context::kDate, Context::kTime, Context::kTemporalType);
}

// IN ( and ARRAY[
constexpr bool opens_item_list(Context context, Kind kind) {
  return (kind == Kind::kOpen && context == Context::kIn) ||
         (kind == Kind::kOpenBracket && context == Context::kArray);
}

// VALUES (
constexpr bool opens_first_row(Context context, Kind kind) {
  return kind == Kind::kOpen && context == Context::kValues;
}

// The first row of VALUES, or a later one.
constexpr bool opens_row(Context context, Kind kind) {
  return opens_first_row(context, kind) || (kind == Kind::kOpen && context == Context::kRowComma);
}

// Where an item of ORDER BY, GROUP BY or DISTINCT ON can start.
constexpr bool can_precede_ordinal(Context context) {
  return is_item_start(context) || context == Context::kBy;
}

// A number followed by one of these is a whole item, as in `ORDER BY 1 DESC` but not in `ORDER BY 1 + a`.
constexpr bool ends_ordinal(Kind next) {
  using enum Kind;
  return is_any(next, kEnd, kSemicolon, kComma, kClose, kDesc, kUsing, kClause, kLimit, kFetch, kSetOperation,
                kOrder, kOn, kWith);
}

// What can come after the alias of a select item.
constexpr bool ends_label(Kind next) {
  return ends_ordinal(next) || is_any(next, Kind::kFrom, Kind::kInto, Kind::kWhere, Kind::kGroup);
}

// What is known about the innermost parenthesis or bracket, or about the statement outside any.
using Frame = uint32_t;
namespace frame {
inline constexpr Frame kRoot = 1 << 0;              // Outside all brackets.
inline constexpr Frame kCall = 1 << 1;              // Or a window. Its ORDER BY has no ordinals.
inline constexpr Frame kQuery = 1 << 2;             // SELECT or WHERE has been seen.
inline constexpr Frame kOrdinals = 1 << 3;          // ORDER BY 1
inline constexpr Frame kGrouping = 1 << 4;          // GROUP BY 1
inline constexpr Frame kNestedOrdinals = 1 << 5;    // GROUP BY ROLLUP (1, 2)
inline constexpr Frame kModifiers = 1 << 6;         // varchar(20)
inline constexpr Frame kModifiersInDdl = 1 << 7;    // CREATE TABLE t (c vector(3))
inline constexpr Frame kList = 1 << 8;              // IN (...), ARRAY[...] or a row
inline constexpr Frame kCast = 1 << 9;              // CAST(...)
inline constexpr Frame kSubscript = 1 << 10;        // a[...]
inline constexpr Frame kOperandFollows = 1 << 11;   // DISTINCT ON (...) a
inline constexpr Frame kNormalize = 1 << 12;        // normalize(a, NFC)
inline constexpr Frame kMayHoldSettings = 1 << 13;  // ALTER ROLE r SET a = 1
inline constexpr Frame kMayHoldLabels = 1 << 14;    // In a query or a change, before its ORDER BY.
inline constexpr Frame kAlways = 1 << 15;           // Every frame has this one.
inline constexpr Frame kAnyModifiers = kModifiers | kModifiersInDdl;

// No frame has this one, but a loop over tokens may add it.
inline constexpr Frame kManyValues = 1 << 16;
}  // namespace frame

inline constexpr size_t kRootDepth = 1;  // Of a stack of frames, so that each has one below it to read.

// What the first word of a statement adds to its frame.
constexpr Frame frame_for(Command command) {
  return command == Command::kDefinition ? frame::kMayHoldSettings : 0;
}

constexpr bool holds_modifiers(Frame bits, Frame outer, Command command) {
  return (bits & frame::kModifiers) != 0 || ((bits & frame::kModifiersInDdl) != 0 &&
                                             command == Command::kDefinition && (outer & frame::kQuery) == 0);
}

constexpr bool holds_ordinals(Frame bits) {
  return (bits & (frame::kOrdinals | frame::kCall)) == frame::kOrdinals;
}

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
};

// The spare steps make a row an odd number of cache lines. Else one kind's steps would crowd a few cache
// sets.
inline constexpr size_t kSpareSteps = 2;
using StepRow = std::array<Step, static_cast<size_t>(Kind::kCount) + kSpareSteps>;
static_assert(sizeof(StepRow) % 128 == 64);
using StepTable = std::array<StepRow, static_cast<size_t>(Context::kCount)>;

extern const StepTable kStepTable;

inline const Step& step_for(Context context, Kind kind) {
  assert(context < Context::kCount && kind < Kind::kCount);
  return kStepTable[static_cast<size_t>(context)][static_cast<size_t>(kind)];
}

// For a token of normalized text, where a number is one that stayed.
inline Context context_after_written(Context context, Kind kind) {
  return kind == Kind::kNumber ? Context::kKeptNumber : step_for(context, kind).next;
}

}  // namespace rk::sql
