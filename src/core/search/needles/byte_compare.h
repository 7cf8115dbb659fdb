#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "core/base/interrupt.h"

namespace rk::search {

template <class Word>
Word load(const void* bytes) {
  Word word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// `size` if the two are equal. Otherwise the start of the first piece that differs, which tells within a
// constant how much work was done.
inline size_t equal_extent(const char* left, const char* right, size_t size, Interrupt& interrupt) {
  constexpr size_t kPieceBytes = 256;
  for (size_t done = 0; done < size; done += kPieceBytes) {
    const size_t piece = std::min(kPieceBytes, size - done);
    interrupt.advance(piece);
    if (std::memcmp(left + done, right + done, piece) != 0) return done;
  }
  return size;
}

}  // namespace rk::search
