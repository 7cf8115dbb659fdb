#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/base/encoding.h"

namespace rk::utf8 {

inline constexpr uint32_t kCodePoints = 0x110000;

struct Character {
  uint32_t code;
  uint32_t size;
};

constexpr bool is_continuation(char byte) { return (byte & 0xC0) == 0x80; }
constexpr bool is_surrogate(uint32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

// The first character of a text that is not empty. If that is damaged, cut off, too long for its code or
// beyond Unicode, the size is 0 and the code is the first byte. Surrogates pass, which rk_winnow has frozen.
constexpr Character read(std::string_view text) {
  constexpr uint32_t kLeastCodeOfSize[] = {0, 0, 0x80, 0x800, 0x10000};
  const auto first = static_cast<uint8_t>(text[0]);
  const Character damaged{first, 0};
  const uint32_t size = Encoding(Encoding::kUtf8).char_length(first);
  if (size == 1) return first < 0x80 ? Character{first, 1} : damaged;
  if (size > text.size()) return damaged;
  uint32_t code = first & (0x7F >> size);
  for (uint32_t at = 1; at < size; ++at) {
    if (!is_continuation(text[at])) return damaged;
    code = code << 6 | (text[at] & 0x3F);
  }
  return code >= kLeastCodeOfSize[size] && code < kCodePoints ? Character{code, size} : damaged;
}

// Returns how many bytes it wrote, at most four.
constexpr size_t write(uint32_t code, char* out) {
  const size_t size = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  for (size_t at = size - 1; at > 0; --at, code >>= 6) out[at] = char(0x80 | (code & 0x3F));
  out[0] = char(size == 1 ? code : 0xFF00 >> size | code);
  return size;
}

// Where the character starts that ends at `end`, in valid text.
constexpr size_t start_before(std::string_view text, size_t end) {
  size_t start = end - 1;
  while (start > 0 && end - start < 4 && is_continuation(text[start])) --start;
  return start;
}

// At most `size` bytes, and no part of a character.
constexpr std::string_view cut(std::string_view text, size_t size) {
  if (text.size() <= size) return text;
  for (int back = 0; back < 3 && size > 0 && is_continuation(text[size]); ++back) --size;
  return text.substr(0, size);
}

}  // namespace rk::utf8
