#pragma once

#include <cstdint>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/encoding.h"
#include "core/base/interrupt.h"

namespace rk::similarity {

// The first occurrence starts at character `first_start`, from 0, and is `size` bytes at `offset`.
struct Repeat {
  uint32_t first_start;
  uint32_t occurrences;
  uint32_t offset;
  uint32_t size;
};

// Every string of `length` characters that occurs more than once, overlaps included, by first occurrence.
// Throws InvalidArgument for a length out of range, and LimitExceeded past the OutputBudget.
Buffer<Repeat> repeats(std::string_view document, int64_t length, Encoding encoding, Interrupt& interrupt);

}  // namespace rk::similarity
