// Arithmetic modulo the prime 2^61 - 1. A power-of-two modulus would collide on Thue-Morse strings for
// any base.
#pragma once

#include <cstdint>

namespace rk::hash {

using uint128 = unsigned __int128;

inline constexpr uint64_t kModulus = (uint64_t{1} << 61) - 1;

// A primitive root. Stored hashes depend on it.
inline constexpr uint64_t kBase = 1425089352415399822;

// For any value.
constexpr uint64_t reduce(uint64_t value) {
  value = (value & kModulus) + (value >> 61);
  return value >= kModulus ? value - kModulus : value;
}

// For values below 2^124.
constexpr uint64_t reduce_wide(uint128 value) {
  return reduce((static_cast<uint64_t>(value) & kModulus) + static_cast<uint64_t>(value >> 61));
}

constexpr uint64_t multiply(uint64_t left, uint64_t right) { return reduce_wide(uint128{left} * right); }

constexpr uint64_t base_power(uint64_t exponent) {
  uint64_t power = 1;
  for (uint64_t square = kBase; exponent != 0; exponent >>= 1, square = multiply(square, square)) {
    if (exponent & 1) power = multiply(power, square);
  }
  return power;
}

}  // namespace rk::hash
