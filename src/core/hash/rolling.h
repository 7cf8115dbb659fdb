#pragma once

#include <cstddef>
#include <cstdint>

#include "core/hash/mersenne.h"

namespace rk::hash {

// The Rabin-Karp hash of a window of symbols s[0..n): the sum of s[i] * kBase^(n - i), modulo 2^61 - 1.
// A symbol is a byte or a character's code.
class RollingHash {
 public:
  explicit RollingHash(size_t window) : leaving_factor_(kModulus - base_power(window + 1)) {}

  // The hash of a sequence one symbol longer. The empty sequence hashes to 0.
  static uint64_t extend(uint64_t hash, uint32_t entering) { return multiply(hash + entering, kBase); }

  // The hash of a full window moved on by one symbol.
  uint64_t roll(uint64_t hash, uint32_t leaving, uint32_t entering) const {
    return reduce_wide(uint128{hash + entering} * kBase + uint128{leaving_factor_} * leaving);
  }

 private:
  uint64_t leaving_factor_;
};

}  // namespace rk::hash
