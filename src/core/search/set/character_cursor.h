#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/base/encoding.h"
#include "core/base/interrupt.h"

namespace rk::search {

// Walks forward through a text, counting characters.
struct CharacterCursor {
  size_t byte = 0;
  size_t characters = 0;

  // Moves to the first character that starts at or after `target`, and tells whether it starts there.
  bool seek(std::string_view text, size_t target, Encoding encoding, Interrupt& interrupt) {
    while (byte < target) {
      const size_t stop = std::min(target, byte + Interrupt::kUnitsPerPoll);
      interrupt.advance(stop - byte);
      if (encoding.is_self_synchronizing()) {
        characters += encoding.is_single_byte() ? stop - byte : count_utf8(text.substr(byte, stop - byte));
        byte = stop;
      } else {
        for (; byte < stop; ++characters) byte += encoding.char_length(text[byte]);
      }
    }
    return byte == target;
  }

 private:
  static size_t count_utf8(std::string_view bytes) {
    uint32_t first_bytes = 0;
    for (const char byte : bytes) first_bytes += int8_t(byte) >= int8_t(0xC0);
    return first_bytes;
  }
};

}  // namespace rk::search
