#pragma once

#include <cstdint>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/similarity/symbols.h"

namespace rk::similarity {

// Starts count characters from 0. In `a` the passage is `length` characters, or `size` bytes at `offset`.
struct Passage {
  uint32_t a_start;
  uint32_t b_start;
  uint32_t length;
  uint32_t offset;
  uint32_t size;
};

// All matches are reported while their lengths add up to at most this many times the symbols of both texts.
inline constexpr size_t kAllMatchesFactor = 4;

// The matches of at least `min_length` symbols that extend neither left nor right, by a_start, then b_start.
// Past kAllMatchesFactor, only enough of them to cover every symbol, of `a` and of `b`, that any of them
// covers. Throws InvalidArgument for a length out of range, and LimitExceeded past the OutputBudget.
Buffer<Passage> shared_passages(std::string_view a, std::string_view b, int64_t min_length, Reading reading,
                                Interrupt& interrupt);

}  // namespace rk::similarity
