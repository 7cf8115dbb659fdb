// Hashes of a window that slides. docs/reference/formats.md defines those that are stored.
#pragma once

#include <array>
#include <cassert>
#include <cstddef>
#include <cstdint>

#include "core/base/interrupt.h"
#include "core/hash/mersenne.h"

namespace rk::hash {

// The Rabin-Karp hash of a window of symbols s[0..n): the sum of s[i] * base^(n - i), modulo 2^61 - 1.
// A symbol is a byte or a character's code.
class RollingHash {
 public:
  // `base` is at most kBase. Stored hashes use kBase.
  explicit RollingHash(size_t window, uint64_t base = kBase)
      : window_(window), base_(base), leaving_factor_(reduce(kModulus - base_power(window, base))) {
    assert(window > 0 && base <= kBase);
  }

  // The hash, to kBase, of a sequence one symbol longer. The empty sequence hashes to 0.
  static uint64_t extend(uint64_t hash, uint32_t entering) { return multiply(hash + entering, kBase); }

  // The hash of a full window moved on by one symbol.
  uint64_t roll(uint64_t hash, uint32_t leaving, uint32_t entering) const {
    return reduce(product(hash + product(leaving, leaving_factor_) + entering, base_));
  }

  // Gives the hash of each window in turn, about twice as fast as roll().
  template <class Symbol>
  class Cursor {
   public:
    // At least one whole window starts at `first`.
    Cursor(const RollingHash& hash, const Symbol* first, Interrupt& interrupt)
        : base_(hash.base_),
          leaving_factor_(hash.leaving_factor_),
          leaving_(first),
          entering_(first + hash.window_ - 1) {
      interrupt.in_slices(hash.window_ - 1, [&](size_t from, size_t to) {
        for (size_t i = from; i < to; ++i) sum_ = product(sum_ + first[i], base_);
      });
    }

    // Reads nothing past the window that it hashes.
    uint64_t next() {
      sum_ = product(sum_ + (removal_ + *entering_++), base_);
      removal_ = product(*leaving_++, leaving_factor_);
      return reduce(sum_);
    }

   private:
    uint64_t base_;
    uint64_t leaving_factor_;
    const Symbol* leaving_;
    const Symbol* entering_;
    uint64_t sum_ = 0;  // Not reduced between steps. A base below 0.62 * 2^61 keeps it below 5 * 2^61.
    uint64_t removal_ = 0;
  };

 private:
  // Congruent to value * factor, and at most value * factor / 2^61 + 2^61. The factor is below 2^61.
  static uint64_t product(uint64_t value, uint64_t factor) {
    // With the factor shifted up, the two halves of the product are its parts above and below bit 61.
    constexpr unsigned kSpareBits = 64 - kModulusBits;
    const uint128 shifted = uint128{value} * (factor << kSpareBits);
    return static_cast<uint64_t>(shifted >> 64) + (static_cast<uint64_t>(shifted) >> kSpareBits);
  }

  size_t window_;
  uint64_t base_;
  uint64_t leaving_factor_;
};

// The Gear hash of the last 64 bytes is hash = 2 * hash + kGear[byte], modulo 2^64: a byte leaves by being
// shifted out, so a step takes no multiplication. It is good for choosing places, not for comparing text.
inline constexpr auto kGear = [] {
  std::array<uint64_t, 256> gear{};
  for (size_t byte = 0; byte < gear.size(); ++byte) gear[byte] = base_power(byte + 1) * (kBase + 1);
  return gear;
}();

}  // namespace rk::hash
