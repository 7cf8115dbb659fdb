// How far two places in a sequence read the same. Both take time in proportion to their result.
#pragma once

#include <cstddef>
#include <cstring>

#include "core/base/interrupt.h"

namespace rk::similarity {

// How many symbols from `left` and from `right` on are equal, up to `most`.
template <class Symbol>
size_t common_run(const Symbol* left, const Symbol* right, size_t most, Interrupt& interrupt) {
  constexpr size_t kStride = 32 / sizeof(Symbol);
  size_t count = 0;
  for (; most - count >= kStride && std::memcmp(left + count, right + count, 32) == 0; count += kStride) {
    interrupt.advance();
  }
  while (count < most && left[count] == right[count]) ++count;
  return count;
}

// How many symbols just before `left` and just before `right` are equal, up to `most`.
template <class Symbol>
size_t common_run_before(const Symbol* left, const Symbol* right, size_t most, Interrupt& interrupt) {
  size_t count = 0;
  for (; count < most && *--left == *--right; ++count) interrupt.advance();
  return count;
}

}  // namespace rk::similarity
