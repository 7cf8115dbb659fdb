// Each kind of pair has a bit. A token sets it in one table if it can be the first of such a pair, and in
// another if it can be the second:
//
//                      select   a    b    from
//   as first           .        N    N    .
//   as second          Q        N    N    Q
//   in both neighbours               N             a name after an operand, which may be an alias
//
// broken_normalizer_invariant in test/support/sql_invariants.h compares the result with that of running every
// pass.
#include "core/sql/folds/clues.h"

#include <array>

#include "core/sql/syntax/expressions.h"
#include "core/sql/syntax/statement.h"

namespace rk::sql {
namespace {

using enum Kind;

enum Pair : uint8_t {
  kCastAfterValue,
  kListOrCastCall,
  kTypedLiteral,
  kNameAfterOperand,
  kNameAfterAs,
  kRowsFrom,
  kQueryWord,
  kTableCommand,
  kMergeInto,
  kAnyTable,
  kAnyInto,
  kAnyUpdate,
  kAnyDot,
  kAnyComma,
  kAnySelectOrSet,
  kAnyVerb,
  kAnyArray,
  kAnyClause,
  kJoinedCondition,
  kArmOrBranch,
  kNameAndOpen,
  kTargetNamedValues,
  kBareOpen,
  kOpenAndQuery,
  kPairCount
};

struct Roles {
  bool as_first;
  bool as_second;
};

constexpr Roles roles_in(Pair pair, Kind kind) {
  switch (pair) {
    case kCastAfterValue:
      return {kind == kParameter || is_closer(kind), kind == kDoubleColon};
    case kListOrCastCall:
      return {is_any(kind, kIn, kAny, kAll, kCast), kind == kOpen};
    case kTypedLiteral:
      return {can_be_name(kind) || is_closer(kind) || kind == kArray, kind == kParameter};
    case kNameAfterOperand:
      return {may_end_operand(kind) || kind == kAs, can_be_name(kind)};
    case kNameAfterAs:
      return {kind == kAs, can_be_name(kind)};
    case kRowsFrom:
      return {kind == kFrameUnit, is_any(kind, kFrom, kDot)};
    case kQueryWord:
      return {true, is_any(kind, kSelect, kUpdate, kJoin, kFrom, kUsing, kClause)};
    case kTableCommand:
      return {is_any(kind, kEnd, kOpen, kClose, kSetOperation, kAll, kAs), kind == kTable};
    case kMergeInto:
      return {kind == kName, kind == kInto};
    case kAnyTable:
      return {true, kind == kTable};
    case kAnyInto:
      return {true, kind == kInto};
    case kAnyUpdate:
      return {true, kind == kUpdate};
    case kAnyDot:
      return {true, kind == kDot};
    case kAnyComma:
      return {true, kind == kComma};
    case kAnySelectOrSet:
      return {true, is_any(kind, kSelect, kSet)};
    case kAnyVerb:
      return {true, kind == kVerb};
    case kAnyArray:
      return {true, is_any(kind, kArray, kOpenBracket)};
    case kAnyClause:
      return {true, is_any(kind, kClause, kFetch)};
    case kJoinedCondition:
      return {may_end_operand(kind), is_any(kind, kAnd, kOr)};
    case kArmOrBranch:
      return {true, is_any(kind, kWhen, kSetOperation)};
    case kNameAndOpen:
      return {(can_be_name(kind) && kind != kValues) || is_any(kind, kInto, kVerb), kind == kOpen};
    case kTargetNamedValues:
      return {is_any(kind, kInto, kVerb, kAs), kind == kValues};
    case kBareOpen:
      return {!is_any(kind, kName, kQuotedName, kIn, kAny, kValues, kCast), kind == kOpen};
    case kOpenAndQuery:
      return {kind == kOpen, is_any(kind, kSelect, kWith, kValues, kTable)};
    default:
      return {};
  }
}

struct PairBits {
  uint32_t as_first;
  uint32_t as_second;
};

constexpr auto kPairBits = [] {
  std::array<PairBits, static_cast<size_t>(kCount)> table{};
  for (size_t kind = 0; kind < table.size(); ++kind) {
    for (uint8_t pair = 0; pair < kPairCount; ++pair) {
      const Roles roles = roles_in(static_cast<Pair>(pair), static_cast<Kind>(kind));
      table[kind].as_first |= uint32_t{roles.as_first} << pair;
      table[kind].as_second |= uint32_t{roles.as_second} << pair;
    }
  }
  return table;
}();

}  // namespace

Clues find_clues(const Statement& s) {
  uint32_t pairs = 0;
  uint32_t as_first = kPairBits[static_cast<size_t>(kEnd)].as_first;
  s.interrupt().in_slices(s.kinds().size(), [&](size_t from, size_t to) {
    for (const Kind kind : s.kinds().subspan(from, to - from)) {
      const PairBits& bits = kPairBits[static_cast<size_t>(kind)];
      pairs |= as_first & bits.as_second;
      as_first = bits.as_first;
    }
  });
  // Without branches, since each would be a guess.
  const auto has = [pairs](auto... wanted) { return Clues{(pairs & ((1U << wanted) | ...)) != 0}; };
  const Clues has_scope = has(kQueryWord, kTableCommand, kMergeInto) |
                          (has(kAnyTable) & (has(kAnyInto) | Clues{s[Statement::kFirst].is("explain")}));
  const Clues has_list =
      has(kAnyComma) & (has(kAnySelectOrSet) | (has(kAnyVerb) & has(kNameAndOpen, kTargetNamedValues)));
  return clue::kAlways | clue::kCastOrList * has(kCastAfterValue, kListOrCastCall, kTypedLiteral) |
         clue::kAlias *
             ((has_scope & has(kNameAfterOperand, kRowsFrom)) | (has(kAnyInto) & has(kNameAfterAs))) |
         clue::kDot * has(kAnyDot) | clue::kSiblings * (has_list | has(kJoinedCondition, kArmOrBranch)) |
         clue::kArray * has(kAnyArray) | clue::kSparePair * has(kBareOpen, kOpenAndQuery) |
         clue::kOffset * has(kAnyClause) | clue::kWrite * has(kAnyInto, kAnyUpdate);
}

}  // namespace rk::sql
