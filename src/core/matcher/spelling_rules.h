// What `loose` and `domain` make of each character, by Unicode 14.0. docs/search.md defines it.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/matcher/character_rules.h"

namespace rk::matcher {

enum class Spelling : uint8_t { kLoose, kHost, kLooseHost };

// A letter that its encoding gives no Unicode character for has a code from here on, in planes that Unicode
// does not use.
inline constexpr uint32_t kFirstUnmappedLetter = 0x50000;

class SpellingRules {
 public:
  // Throws InvalidArgument for a loose spelling, unless the encoding is UTF8 or has one byte for each
  // character.
  static const SpellingRules& of(Spelling spelling, std::string_view charset);

  SpellingRules(Spelling spelling, std::string_view charset);

  bool is_of_hosts() const { return spelling_ != Spelling::kLoose; }

  // Its code is Unicode's, whatever the encoding. In hosts, the percent escapes of a character are that one.
  Character read(std::string_view text, size_t at) const {
    const uint8_t byte = text[at];
    if (byte < 0x80) return byte == '%' && is_of_hosts() ? read_escapes(text.substr(at)) : Character{byte, 1};
    if (!is_utf8_) return read_converted(text, at);
    const utf8::Character character = utf8::read(text.substr(at));
    return character.size != 0 ? Character{character.code, character.size}
                               : Character{kFirstUnmappedLetter + byte, 1};
  }

  // Where the character starts that ends at `end`. Not for hosts.
  size_t start_before(std::string_view text, size_t end) const;

  // For most characters: the one that it becomes, which cannot join the one before. Else 0.
  uint32_t simple_form(uint32_t code) const {
    return code < kDirectCodes ? direct_forms_[code] : code < kBasicPlane && stays_[code] ? code : 0;
  }

  // None, one or several characters.
  struct Form {
    std::array<char32_t, 18> codes;  // As many as the longest ligature has.
    size_t size = 0;

    std::u32string_view view() const { return {codes.data(), size}; }
  };
  Form form(uint32_t code) const;
  static Form host_form(uint32_t code);  // Not loose.

  // Whether it may stand in a host name as it is, and so in the xn-- form of one.
  static bool is_host_form(uint32_t code);

  // Of the characters whose form is empty: whether it belongs to the one before.
  bool is_dropped_mark(uint32_t code) const;

  static bool may_combine(uint32_t code);

  // Brings a character and the marks after it into Unicode's form C. Gives their new number. There is room
  // for kMaxComposedMarks more.
  static constexpr size_t kMaxComposedMarks = 3;
  static size_t compose(char32_t* codes, size_t count);

 private:
  // Latin, Greek and Cyrillic, with their extended blocks.
  static constexpr uint32_t kDirectCodes = 0x2000;
  static constexpr uint32_t kBasicPlane = 0x10000;

  static Character read_escapes(std::string_view text);
  Character read_converted(std::string_view text, size_t at) const;

  Spelling spelling_;
  const CharacterRules& characters_;
  bool is_utf8_;
  const uint16_t* upper_half_ = nullptr;  // Of an encoding of one byte, if its characters are known.
  std::array<uint16_t, kDirectCodes> direct_forms_;
  std::bitset<kBasicPlane> stays_;
};

// Whether marks are never sorted across it.
bool is_starter(uint32_t code);

// Hosts do hold symbols and emoji, but no controls, quotes, dashes or damaged characters.
bool may_be_in_label(uint32_t code);

// Whether the text that it is part of may have no space after a full stop.
bool is_east_asian(uint32_t code);

// Whether a word ends between the two, since one is of a script that is written without spaces and the other
// not of the same.
bool script_changes(uint32_t before, uint32_t after);

}  // namespace rk::matcher
