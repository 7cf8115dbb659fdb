// What `loose` makes of each character, frozen at Unicode 14.0. docs/reference/search.md defines it.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/matcher/character_rules.h"

namespace rk::matcher {

class LooseRules {
 public:
  // Throws InvalidArgument unless the encoding is UTF8 or has one byte for each character.
  static const LooseRules& of(std::string_view charset);

  // `upper_half` is null for UTF-8.
  explicit LooseRules(const uint16_t* upper_half);

  // Its code is Unicode's, whatever the encoding. A byte that has none becomes a letter without case.
  Character read(std::string_view text, size_t at) const {
    constexpr uint32_t kUnknownBytes = 0x50000;  // A plane that Unicode does not use.
    const uint8_t byte = text[at];
    if (byte < 0x80) return {byte, 1};
    if (upper_half_ != nullptr)
      return {upper_half_[byte - 0x80] != 0 ? upper_half_[byte - 0x80] : kUnknownBytes + byte, 1};
    const utf8::Character character = utf8::read(text.substr(at));
    return character.size != 0 ? Character{character.code, character.size}
                               : Character{kUnknownBytes + byte, 1};
  }

  // Where the character starts that ends at `end`.
  size_t start_before(std::string_view text, size_t end) const;

  // For most characters: the one that it becomes, which cannot combine with the one before. Else 0.
  uint32_t simple_form(uint32_t code) const {
    return code < kDirectCodes ? direct_forms_[code] : code < kBasicPlane && stays_[code] ? code : 0;
  }

  // None, one or several characters. `scratch` may hold them.
  static std::u32string_view form(uint32_t code, char32_t& scratch);

  // Of the characters whose form is empty: whether it belongs to the one before.
  static bool is_dropped_mark(uint32_t code);

  static bool may_combine(uint32_t code);

  // Brings a character and the marks after it into Unicode's form C. Gives their new number. There is room
  // for two more.
  static size_t compose(char32_t* codes, size_t count);

 private:
  // Latin, Greek and Cyrillic, with their extended blocks.
  static constexpr uint32_t kDirectCodes = 0x2000;
  static constexpr uint32_t kBasicPlane = 0x10000;

  const uint16_t* upper_half_;
  std::array<uint16_t, kDirectCodes> direct_forms_;
  std::bitset<kBasicPlane> stays_;
};

// Whether marks are never sorted across it.
bool is_starter(uint32_t code);

// Whether a word ends between the two, since one is of a script that is written without spaces and the other
// not of the same.
bool script_changes(uint32_t before, uint32_t after);

}  // namespace rk::matcher
