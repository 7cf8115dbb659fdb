// Finds the tokens of some kinds, 64 at a time. Most tokens mean nothing to most passes, and picking out the
// others like this is much quicker than deciding on each.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>

#include "core/sql/lex/token.h"

namespace rk::sql {

inline constexpr size_t kKindsPerSearch = 64;

// A set of kinds, laid out for byte shuffles: the low four bits of a kind choose a row, the others a bit.
struct alignas(16) KindBits {
  static constexpr size_t kRows = 16;
  static_assert(static_cast<size_t>(Kind::kCount) <= kRows * 8);

  constexpr KindBits(std::initializer_list<Kind> kinds) {
    for (const Kind kind : kinds) add(static_cast<size_t>(kind));
  }

  constexpr explicit KindBits(bool (*is_member)(Kind)) {
    for (size_t kind = 0; kind < static_cast<size_t>(Kind::kCount); ++kind) {
      if (is_member(static_cast<Kind>(kind))) add(kind);
    }
  }

  constexpr void add(size_t kind) { rows[kind % kRows] |= 1 << kind / kRows; }

  uint8_t rows[kRows] = {};
};

inline constexpr KindBits kNameKinds(can_be_name);

// Bit i of the result says whether kinds[i] is wanted. Reads kKindsPerSearch kinds.
using KindSearch = uint64_t (*)(const Kind* kinds, const KindBits& wanted);

// For this processor.
KindSearch best_kind_search();

}  // namespace rk::sql
