// How far two places in a sequence read the same. Both take time in proportion to their result.
#pragma once

#include <cstddef>
#include <cstring>

#include "core/base/interrupt.h"

namespace rk::similarity {

// How many symbols from `left` and from `right` on are equal, up to `limit`.
template <class Symbol>
size_t common_run(const Symbol* left, const Symbol* right, size_t limit, Interrupt& interrupt) {
  constexpr size_t kStrideBytes = 32;
  constexpr size_t kStride = kStrideBytes / sizeof(Symbol);
  size_t count = 0;
  for (; limit - count >= kStride && std::memcmp(left + count, right + count, kStrideBytes) == 0;
       count += kStride) {
    interrupt.advance();
  }
  while (count < limit && left[count] == right[count]) ++count;
  return count;
}

// How many symbols just before `left` and just before `right` are equal, up to `limit`.
template <class Symbol>
size_t common_run_before(const Symbol* left, const Symbol* right, size_t limit, Interrupt& interrupt) {
  size_t count = 0;
  for (; count < limit && *--left == *--right; ++count) interrupt.advance();
  return count;
}

}  // namespace rk::similarity
