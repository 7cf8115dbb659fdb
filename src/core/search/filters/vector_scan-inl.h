// The loop of the filters that test a vector of positions at a time. Included once for each Highway target.
//
// A Test says whether an anchor may start at a position:
//   bool passes(const uint8_t* position);
//   Mask passing(D d, const uint8_t* first_position);
// It may also have both of these. Without them, `passing` serves, from offset 0:
//   Mask roughly_passing(D d, const uint8_t* first_position);  // Quicker, and may pass more.
//   size_t first_offset();                                     // Of a byte that roughly_passing loads.
#if defined(RK_SEARCH_VECTOR_SCAN_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef RK_SEARCH_VECTOR_SCAN_INL_H
#undef RK_SEARCH_VECTOR_SCAN_INL_H
#else
#define RK_SEARCH_VECTOR_SCAN_INL_H
#endif

#include <algorithm>
#include <bit>

#include "core/base/vector_config.h"
#include "core/search/needles/verifier.h"

#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rk::search::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// One step of the scan. Three of the widest vectors cover a typical row.
constexpr size_t kVectors = 3;

template <class Test>
concept HasRoughTest = requires(const Test test) {
  test.first_offset();
};

template <class D, class Test>
HWY_INLINE auto roughly_passing(D d, const Test& test, const uint8_t* position) {
  if constexpr (HasRoughTest<Test>) {
    return test.roughly_passing(d, position);
  } else {
    return test.passing(d, position);
  }
}

template <class Test>
HWY_INLINE size_t first_offset(const Test& test) {
  if constexpr (HasRoughTest<Test>) return test.first_offset();
  return 0;
}

template <class Test>
HWY_NOINLINE bool scan_singly(const Test test, const AnchorTable& table, Verifier& verifier, size_t from,
                              size_t to) {
  const auto* text = reinterpret_cast<const uint8_t*>(verifier.text().data());
  for (size_t position = from; position < to; ++position) {
    if (test.passes(text + position) && verifier.stops_at(table, position)) return true;
  }
  return false;
}

// Verifies the passing positions in [from, to), which is at most a step. The last whole vector starts at
// `last`.
template <class D, class Test>
HWY_NOINLINE bool verify_passing(const Test test, const AnchorTable& table, Verifier& verifier, size_t from,
                                 size_t to, size_t last) {
  const D d;
  const auto* text = reinterpret_cast<const uint8_t*>(verifier.text().data());
  uint64_t positions[kVectors];
  unsigned vectors = 0;
#pragma GCC unroll 8
  for (size_t vector = 0; vector < kVectors; ++vector) {
    const size_t base = from + vector * hn::Lanes(d);
    const size_t loaded = std::min(base, last);
    uint64_t bits = 0;
    hn::StoreMaskBits(d, test.passing(d, text + loaded), reinterpret_cast<uint8_t*>(&bits));
    positions[vector] = bits >> (base - loaded) % 64;
    vectors |= unsigned((base < to) & (positions[vector] != 0)) << vector;
  }
  // One loop over all the vectors, since a branch for each would be hard to predict.
  while (vectors != 0) {
    const size_t vector = std::countr_zero(vectors);
    const size_t position = from + vector * hn::Lanes(d) + std::countr_zero(positions[vector]);
    if (position < to && verifier.stops_at(table, position)) return true;
    positions[vector] &= positions[vector] - 1;
    vectors &= vectors - (positions[vector] == 0);
  }
  return false;
}

template <class D, class Test>
HWY_INLINE bool any_passes(D d, const Test test, const uint8_t* text, size_t base, size_t last) {
  auto any = roughly_passing(d, test, text + std::min(base, last));
#pragma GCC unroll 8
  for (size_t vector = 1; vector < kVectors; ++vector) {
    any = hn::Or(any, roughly_passing(d, test, text + std::min(base + vector * hn::Lanes(d), last)));
  }
  if constexpr (HasRoughTest<Test>) {
    // Some texts pass the rough test all the time, and leaving the scan's loop costs more than this.
    if (HWY_LIKELY(hn::AllFalse(d, any))) return false;
    any = test.passing(d, text + std::min(base, last));
#pragma GCC unroll 8
    for (size_t vector = 1; vector < kVectors; ++vector) {
      any = hn::Or(any, test.passing(d, text + std::min(base + vector * hn::Lanes(d), last)));
    }
  }
  return !hn::AllFalse(d, any);
}

// May run past the text, which a prefetch cannot fault on. The next row often lies there.
template <size_t kBytes>
HWY_INLINE void prefetch(const uint8_t* text) {
  constexpr size_t kDistance = 1024;
  constexpr size_t kCacheLine = 64;
#pragma GCC unroll 8
  for (size_t ahead = kDistance; ahead < kDistance + kBytes; ahead += kCacheLine) {
    hwy::Prefetch(reinterpret_cast<const char*>(uintptr_t(text) + ahead));
  }
}

// Takes kVectors at a step, with one branch. Nothing past the text is read: the last vectors overlap, and a
// short text takes narrower ones.
template <class D, class Test>
HWY_INLINE bool scan_vectors(const Test test, const AnchorTable& table, Verifier& verifier, size_t from,
                             size_t to) {
  constexpr size_t kLanes = hn::MaxLanes(D());
  constexpr size_t kStep = kVectors * kLanes;
  if constexpr (kLanes < 16) {
    return scan_singly(test, table, verifier, from, to);
  } else {
    if (HWY_UNLIKELY(to - from < kLanes)) return scan_vectors<hn::Half<D>>(test, table, verifier, from, to);
    const D d;
    const auto* text = reinterpret_cast<const uint8_t*>(verifier.text().data());
    const size_t last = to - kLanes;
    // After the first step, one of the test's loads no longer straddles two cache lines.
    size_t next = from + kStep - uintptr_t(text + from + first_offset(test)) % kLanes;
    for (size_t base = from;; base = next, next += kStep) {
      // The inner loops make no call, so the test's vectors stay in registers.
      for (; base + kStep < to; base = next, next += kStep) {
        prefetch<kStep>(text + base);
        if (HWY_UNLIKELY(any_passes(d, test, text, base, SIZE_MAX))) break;
      }
      if (base + kStep >= to) {
        prefetch<kStep>(text + base);
        return any_passes(d, test, text, base, last) &&
               verify_passing<D>(test, table, verifier, base, to, last);
      }
      if (verify_passing<D>(test, table, verifier, base, next, last)) return true;
    }
  }
}

}  // namespace rk::search::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
