#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "core/base/interrupt.h"
#include "core/similarity/symbols.h"

namespace rk::similarity {

// The share of the values in either set that are in both; 1 for two empty sets. Order and duplicates do not
// matter, but sorted, distinct values need no copy. Linear time.
double jaccard(std::span<const int64_t> a, std::span<const int64_t> b, Interrupt& interrupt);

// That of the texts' fingerprints, at the default sizes.
double jaccard(std::string_view a, std::string_view b, Reading reading, Interrupt& interrupt);

}  // namespace rk::similarity
