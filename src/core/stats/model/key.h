#pragma once

#include <cstddef>
#include <cstdint>

namespace rk::stats {

// Of what belongs to no listed shape: text that could not be parsed, and shapes that did not fit.
inline constexpr uint64_t kNoFingerprint = 0;
inline constexpr uint32_t kNoDatabase = 0;

// For tables in memory alone. The factor is 2^64 divided by the golden ratio.
constexpr uint64_t mix(uint64_t left, uint64_t right) {
  const uint64_t product = (left ^ (right << 23 | right >> 41)) * 0x9E3779B97F4A7C15;
  return product ^ product >> 32;
}

// Names a shape or a kind of transaction in one database.
struct Key {
  uint64_t fingerprint = kNoFingerprint;
  uint32_t database = kNoDatabase;
  bool is_transaction = false;

  auto operator<=>(const Key&) const = default;

  bool is_rest() const { return fingerprint == kNoFingerprint; }
  // Where its figures go when it has to make room.
  Key rest() const { return {kNoFingerprint, database, is_transaction}; }
  Key shape(uint64_t other) const { return {other, database, false}; }

  struct Hash {
    size_t operator()(const Key& key) const noexcept { return mix(key.fingerprint, key.database); }
  };
};

}  // namespace rk::stats
