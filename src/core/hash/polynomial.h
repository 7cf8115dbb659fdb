// rk_hash, a stored format: docs/reference/formats.md defines it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/base/interrupt.h"

namespace rk::hash {

// The data is taken in blocks of this many bytes.
inline constexpr size_t kBlockBytes = 56;

// Below 2^61 - 1. Reads only `data`.
uint64_t polynomial(std::string_view data, Interrupt& interrupt);

// The same value, sooner, for data that is followed by kBlockBytes zero bytes.
uint64_t polynomial_of_padded(std::string_view data, Interrupt& interrupt);

}  // namespace rk::hash
