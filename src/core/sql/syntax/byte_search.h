// Looks at text sixteen bytes at a time, with the compiler's portable vectors.
#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "core/base/interrupt.h"

namespace rk::sql {

// Comparing these gives all ones or zero in each lane.
using ByteLanes [[gnu::vector_size(16)]] = uint8_t;

inline ByteLanes lanes_at(const char* bytes) {
  ByteLanes lanes;
  std::memcpy(&lanes, bytes, sizeof lanes);
  return lanes;
}

template <class Lanes>
bool is_any_set(Lanes lanes) {
  uint64_t halves[2];
  std::memcpy(halves, &lanes, sizeof halves);
  return (halves[0] | halves[1]) != 0;
}

// Bit i is set if lane i is.
template <class Lanes>
uint64_t bits_of(Lanes lanes) {
#ifdef __SSE2__
  return static_cast<unsigned>(_mm_movemask_epi8(reinterpret_cast<__m128i>(lanes)));
#else
  uint64_t halves[2];
  std::memcpy(halves, &lanes, sizeof halves);
  // Each byte keeps a bit of its own, and the product adds them all up in the highest byte.
  const auto gather = [](uint64_t half) { return (half & 0x8040201008040201) * 0x0101010101010101 >> 56; };
  return gather(halves[0]) | gather(halves[1]) << 8;
#endif
}

// Masks off the lanes after a token, whose bytes may never have been written.
constexpr uint64_t first_bits(size_t count) { return (uint64_t{1} << count) - 1; }

inline auto are_digits(ByteLanes bytes) { return static_cast<ByteLanes>(bytes - '0') < 10; }

// Whether test(place) sets a lane for any place. `padded` must be followed by 32 readable bytes, which count
// too.
template <class Test>
bool holds_anywhere(std::string_view padded, Interrupt& interrupt, Test test) {
  decltype(test(padded.data())) found{};
  interrupt.in_slices(padded.size(), [&](size_t from, size_t to) {
    for (size_t at = from; at < to; at += sizeof(ByteLanes)) found |= test(padded.data() + at);
  });
  return is_any_set(found);
}

}  // namespace rk::sql
