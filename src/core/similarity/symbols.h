// Text as the algorithms see it, one symbol for each character that counts, and the way back.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/encoding.h"
#include "core/base/interrupt.h"
#include "core/similarity/large_array.h"
#include "core/similarity/loose.h"

namespace rk::similarity {

struct Reading {
  Encoding encoding;
  const LooseRules* loose = nullptr;  // Null for exact matching.
};

// The symbols of one text, or of two end to end. Exact text of one-byte characters is used where it lies;
// other text takes one byte a character, or four if any character is longer than a byte.
class Symbols {
 public:
  // Throws LimitExceeded for a text above kMaxInputBytes.
  Symbols(std::string_view first, std::string_view second, Reading reading, Interrupt& interrupt);
  Symbols(std::string_view text, Reading reading, Interrupt& interrupt)
      : Symbols(text, {}, reading, interrupt) {}

  size_t count_of_first() const { return count_of_first_; }

  // Returns work(symbols), a span of uint8_t or of uint32_t.
  template <class Work>
  auto visit(Work&& work) const {
    return is_wide_ ? work(wide_.span()) : work(bytes_);
  }

 private:
  std::span<const uint8_t> bytes_;
  LargeArray<uint8_t> narrow_;
  LargeArray<uint32_t> wide_;
  size_t count_of_first_;
  bool is_wide_;
};

// A part of the original text. `start` and `length` count characters from 0; `offset` and `size` count bytes.
struct Excerpt {
  uint32_t start;
  uint32_t length;
  uint32_t offset;
  uint32_t size;
};

// Finds symbols in the text that they came from, each in logarithmic time.
class Locator {
 public:
  Locator(std::string_view text, Reading reading, Interrupt& interrupt);

  // From the character of symbol `first` through that of the last of `count` symbols. `count` is at least 1.
  Excerpt excerpt(size_t first, size_t count) const;

 private:
  static constexpr size_t kCharactersPerMark = 32;

  struct Mark {
    uint32_t offset;
    uint32_t symbols_before;
  };

  Excerpt character_of(size_t symbol) const;

  std::string_view text_;
  Reading reading_;
  Buffer<Mark> marks_;  // Empty when symbols are the text's own bytes.
};

}  // namespace rk::similarity
