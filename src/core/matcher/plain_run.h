#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/ascii.h"

namespace rk::matcher {

// The bytes that a spelling does more to than lower their case. Those beyond ASCII always are.
struct Stops {
  int8_t single;
  int8_t doubled;  // Only after another of its kind.
  // The bytes between these two count as `doubled`, and are written so.
  int8_t alike_above;
  int8_t alike_below;

  char lowered(char byte) const {
    return byte > alike_above && byte < alike_below ? char(doubled) : to_lower(byte);
  }

  bool holds(char byte, char before) const {
    return is_beyond_ascii(byte) || byte == single ||
           (lowered(byte) == doubled && lowered(before) == doubled);
  }
};

// Writes the bytes before the first stop as Stops::lowered does, and gives their number. It reads the byte
// before `text` too, and may write up to `size` bytes.
size_t lower_plain_run(const char* text, size_t size, Stops stops, char* lowered);

}  // namespace rk::matcher
