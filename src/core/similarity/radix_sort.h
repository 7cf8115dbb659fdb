#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/similarity/large_array.h"

namespace rk::similarity {
namespace radix {

constexpr size_t kInsertionItems = 24;
constexpr size_t kCachedItems = size_t{1} << 15;
constexpr int kStreamedBits = 10;

// Buckets are left in scratch, nearly in order, and one insertion pass brings them home. Each level settles
// at least 6 bits of the key, which bounds the depth.
template <class T, class Key>
void sort(T* items, T* scratch, size_t count, Key key, Interrupt& interrupt) {
  uint64_t min_key = UINT64_MAX, max_key = 0;
  interrupt.in_slices(count, [&](size_t from, size_t to) {
    for (size_t i = from; i < to; ++i) {
      min_key = std::min(min_key, key(items[i]));
      max_key = std::max(max_key, key(items[i]));
    }
  });
  if (min_key >= max_key) return;

  // About an item a bucket once they fit in the cache; before that, few enough buckets to write in streams.
  const int bits = count <= kCachedItems ? static_cast<int>(std::bit_width(count)) + 1 : kStreamedBits;
  const int shift = std::max(0, static_cast<int>(std::bit_width(max_key - min_key)) - bits);
  const auto bucket_of = [=](const T& item) { return (key(item) - min_key) >> shift; };

  Buffer<uint32_t, size_t{1} << kStreamedBits> buckets;
  buckets.assign(((max_key - min_key) >> shift) + 1, 0, interrupt);
  uint32_t* const next = buckets.data();
  interrupt.in_slices(count, [&](size_t from, size_t to) {
    for (size_t i = from; i < to; ++i) ++next[bucket_of(items[i])];
  });
  uint32_t total = 0, largest = 0;
  for (uint32_t& bucket : buckets) {
    largest = std::max(largest, bucket);
    total += std::exchange(bucket, total);
  }
  interrupt.in_slices(count, [&](size_t from, size_t to) {
    for (size_t i = from; i < to; ++i) scratch[next[bucket_of(items[i])]++] = items[i];
  });

  if (largest > kInsertionItems) {
    uint32_t begin = 0;
    for (const uint32_t end : buckets) {
      if (end - begin > kInsertionItems) sort(scratch + begin, items, end - begin, key, interrupt);
      begin = end;
    }
  }
  interrupt.in_slices(count, [&](size_t from, size_t to) {
    for (size_t i = from; i < to; ++i) {
      size_t place = i;
      for (; place > 0 && key(items[place - 1]) > key(scratch[i]); --place) items[place] = items[place - 1];
      items[place] = scratch[i];
    }
  });
}

}  // namespace radix

// The key that sorts int64_t.
struct SignedOrder {
  uint64_t operator()(int64_t value) const { return static_cast<uint64_t>(value) ^ (uint64_t{1} << 63); }
};

// Sorts fewer than 2^32 items by key(item), a uint64_t, and keeps one item of each key. Returns how many
// remain. Unlike std::sort it takes linear time and can be interrupted.
template <class T, class Key>
size_t sort_distinct(T* items, size_t count, Key key, Interrupt& interrupt) {
  assert(count <= UINT32_MAX);
  if (count < 2) return count;
  radix::sort(items, LargeArray<T>::resident(count, interrupt).data(), count, key, interrupt);
  size_t kept = 1;
  interrupt.in_slices(count - 1, [&](size_t from, size_t to) {
    for (size_t i = from; i < to; ++i) {
      const bool is_new = key(items[i + 1]) != key(items[i]);
      items[kept] = items[i + 1];
      kept += is_new;
    }
  });
  return kept;
}

}  // namespace rk::similarity
