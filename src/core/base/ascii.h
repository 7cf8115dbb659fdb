// Classes and case of ASCII characters. Unlike <cctype>, these ignore the locale and take any char.
#pragma once

#include <cstdint>

namespace rk {

inline constexpr char kCaseOffset = 'a' - 'A';

constexpr bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
constexpr bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
constexpr char to_lower(char c) { return is_upper(c) ? static_cast<char>(c + kCaseOffset) : c; }
constexpr char to_upper(char c) { return is_lower(c) ? static_cast<char>(c - kCaseOffset) : c; }

constexpr bool is_letter(char c) { return is_lower(to_lower(c)); }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_hex_digit(char c) { return is_digit(c) || (to_lower(c) >= 'a' && to_lower(c) <= 'f'); }
constexpr bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr bool is_beyond_ascii(char c) { return static_cast<unsigned char>(c) >= 0x80; }

inline constexpr uint64_t kEachByte = 0x0101010101010101;

// to_lower of eight bytes. A byte's high bit is set by adding what its low bits lack to 'A', and to the byte
// after 'Z'.
constexpr uint64_t lower_eight(uint64_t bytes) {
  const uint64_t low_bits = bytes & 0x7F * kEachByte;
  const uint64_t capitals = (low_bits + (0x80 - 'A') * kEachByte) & ~(low_bits + (0x7F - 'Z') * kEachByte) &
                            ~bytes & 0x80 * kEachByte;
  return bytes | capitals >> 2;
}

}  // namespace rk
