// One quick look at a statement's pairs of neighbouring tokens shows that most passes have nothing to do.
#pragma once

#include <cstdint>

namespace rk::sql {

class Statement;

using Clues = uint32_t;

// What a statement may hold. A clue may be given without cause, but is never missing.
namespace clue {
inline constexpr Clues kAlways = 1 << 0;
inline constexpr Clues kCastOrList = 1 << 1;
inline constexpr Clues kAlias = 1 << 2;
inline constexpr Clues kDot = 1 << 3;
inline constexpr Clues kSiblings = 1 << 4;  // Operands, items or branches that could be sorted or dropped.
inline constexpr Clues kArray = 1 << 5;
inline constexpr Clues kSparePair = 1 << 6;
inline constexpr Clues kOffset = 1 << 7;
inline constexpr Clues kWrite = 1 << 8;
inline constexpr Clues kAll = UINT32_MAX;
}  // namespace clue

// Of the tokens as they were read. No pass adds a clue for a later one.
Clues find_clues(const Statement& statement);

}  // namespace rk::sql
