// Arithmetic modulo the prime 2^61 - 1. A power-of-two modulus would collide on Thue-Morse strings for
// any base.
#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>

namespace rk::hash {

using uint128 = unsigned __int128;

inline constexpr unsigned kModulusBits = 61;
inline constexpr uint64_t kModulus = (uint64_t{1} << kModulusBits) - 1;

// Bytes are hashed as digits of this size, the largest that stays below the modulus.
inline constexpr size_t kDigitBytes = 7;

// A primitive root. Stored hashes depend on it.
inline constexpr uint64_t kBase = 1425089352415399822;

// For any value.
constexpr uint64_t reduce(uint64_t value) {
  value = (value & kModulus) + (value >> kModulusBits);
  return value >= kModulus ? value - kModulus : value;
}

// For values below 2^124.
constexpr uint64_t reduce_wide(uint128 value) {
  assert(value >> 124 == 0);
  return reduce((static_cast<uint64_t>(value) & kModulus) + static_cast<uint64_t>(value >> kModulusBits));
}

constexpr uint64_t multiply(uint64_t left, uint64_t right) { return reduce_wide(uint128{left} * right); }

constexpr uint64_t base_power(uint64_t exponent, uint64_t base = kBase) {
  uint64_t power = 1;
  for (uint64_t square = base; exponent != 0; exponent >>= 1, square = multiply(square, square)) {
    if (exponent & 1) power = multiply(power, square);
  }
  return power;
}

}  // namespace rk::hash
