#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/base/interrupt.h"
#include "core/similarity/symbols.h"

namespace rk::similarity {

// The sizes of two sets, and of what they have in common.
struct Overlap {
  size_t in_a;
  size_t in_b;
  size_t in_both;

  // The share of the values in either set that are in both; 1 for two empty sets.
  double jaccard() const { return share_of(in_a + in_b - in_both); }

  // The share of a that is in b; 1 if a is empty.
  double containment() const { return share_of(in_a); }

  double share_of(size_t count) const {
    return count == 0 ? 1 : static_cast<double>(in_both) / static_cast<double>(count);
  }
};

// Order and duplicates do not matter, but sorted, distinct values need no copy. Linear time.
Overlap overlap(std::span<const int64_t> a, std::span<const int64_t> b, Interrupt& interrupt);

// That of all the texts' grams, with repeats, as docs/similarity.md defines it. Linear time.
Overlap overlap(std::string_view a, std::string_view b, Reading reading, Interrupt& interrupt);

}  // namespace rk::similarity
