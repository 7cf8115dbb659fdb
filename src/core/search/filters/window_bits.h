// The layout of a WindowFilter. The top bits of a hash choose a word, and the next ones a pattern of bits.
// Inserting clears the pattern in the word, so that a look-up is a single test instruction.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "core/search/filters/window_filter.h"

namespace rk::search {

inline constexpr unsigned kPatternIndexBits = 10;
inline constexpr int kBitsPerPattern = 4;

inline constexpr auto kPatterns = [] {
  std::array<uint64_t, size_t{1} << kPatternIndexBits> patterns{};
  uint64_t random = 1;
  for (uint64_t& pattern : patterns) {
    while (std::popcount(pattern) < kBitsPerPattern) {
      random = random * kTailFactor + kHeadFactor;
      pattern |= uint64_t{1} << (random >> 58);
    }
  }
  return patterns;
}();

inline uint64_t pattern_of(uint64_t slot) { return kPatterns[slot & (kPatterns.size() - 1)]; }

inline bool may_hold(const WindowFilter::Probe& probe, uint64_t hash) {
  const uint64_t slot = hash >> probe.shift;
  return (probe.words[slot >> kPatternIndexBits] & pattern_of(slot)) == 0;
}

inline uint64_t hash_wide_window(const char* bytes, size_t window) {
  return load<uint64_t>(bytes) * kHeadFactor + load<uint64_t>(bytes + window - 8) * kTailFactor;
}

// A power of two. A sparse filter is worth its space until it outgrows the cache, or 36 bytes a needle.
inline size_t filter_words(size_t needles, size_t stride) {
  constexpr size_t kSmallWords = 512;
  constexpr size_t kCachedWords = size_t{1} << 16;
  const size_t windows = needles * stride;
  const size_t wanted = std::max(std::min(4 * windows, kCachedWords), windows / 2);
  return std::bit_floor(std::max(kSmallWords, std::min(wanted, needles * 36 / sizeof(uint64_t))));
}

}  // namespace rk::search
