// Content-defined chunks, a stored format: docs/reference/formats.md defines them.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"

namespace rk::similarity {

inline constexpr int64_t kMinAverageChunk = 64;
inline constexpr int64_t kMaxAverageChunk = int64_t{1} << 26;

// `size` bytes at `offset`, and their polynomial hash.
struct Chunk {
  uint32_t offset;
  uint32_t size;
  uint64_t hash;
};

// Chunks that tile `data`, in order. Each is at most 8 times `average_size`, and all but the last are at
// least a quarter of it. Linear time. Throws InvalidArgument for a size out of range.
Buffer<Chunk> chunks(std::string_view data, int64_t average_size, Interrupt& interrupt);

}  // namespace rk::similarity
