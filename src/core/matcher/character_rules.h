// Case and word characters, frozen at Unicode 14.0 for each server encoding. docs/search.md defines
// them.
#pragma once

#include <algorithm>
#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/base/encoding.h"
#include "core/base/utf8.h"

namespace rk::matcher {

inline constexpr size_t kMaxCharacterBytes = 4;

// The code is the code point in UTF-8, and otherwise the character's bytes as a big-endian number.
struct Character {
  uint32_t code;
  uint32_t size;
};

// Every `step`-th code (1 or 2) from `first` to `last` moves as `first` does to `target`.
struct FoldRun {
  uint32_t first;
  uint32_t last;
  uint32_t step;
  uint32_t target;
};

struct Range {
  uint32_t first;
  uint32_t last;
};

// The entry whose codes span this one, or null.
template <class Entry>
const Entry* spanning(std::span<const Entry> table, uint32_t code) {
  const auto entry = std::ranges::lower_bound(table, code, {}, &Entry::last);
  return entry != table.end() && entry->first <= code ? &*entry : nullptr;
}

// The tables cover the codes beyond ASCII, in order and without overlaps.
struct Charset {
  std::string_view name;
  Encoding::Family family;
  std::span<const FoldRun> folds;
  std::span<const uint32_t> small_variants;  // Small letters that fold to another, as ς does to σ.
  std::span<const Range> separators;
};

// As lower() has it, the small variants are letters of their own.
enum class Case : uint8_t { kFolded, kLowered };

class CharacterRules {
 public:
  CharacterRules(const Charset& charset, Case kind);

  // By PostgreSQL's name for a server encoding. Throws InvalidArgument for any other.
  static const CharacterRules& of(std::string_view name, Case kind = Case::kFolded);

  Encoding encoding() const { return Encoding(charset_.family); }

  // `at` is within the text. A character that is damaged or cut off is read as its first byte.
  Character read(std::string_view text, size_t at) const {
    if (charset_.family == Encoding::kUtf8) {
      const utf8::Character character = utf8::read({text.data() + at, text.size() - at});
      return {character.code, character.size + (character.size == 0)};
    }
    const uint8_t first = text[at];
    const uint32_t size = encoding().char_length(first);
    if (size > text.size() - at) return {first, 1};
    uint32_t code = first;
    for (size_t next = at + 1; next < at + size; ++next) code = code << 8 | uint8_t(text[next]);
    return {code, size};
  }

  // Returns how many bytes it wrote, at most kMaxCharacterBytes.
  size_t write(uint32_t code, char* out) const;

  // The one character that stands for all cases of this one. It is a word character just if this one is.
  uint32_t fold(uint32_t code) const {
    if (code < kDirectCodes) return direct_folds_[code];
    return may_fold_[page_of(code)] ? look_up_fold(code) : code;
  }

  bool is_word(uint32_t code) const { return code < kDirectCodes ? direct_words_[code] : look_up_word(code); }

 private:
  // All that UTF-8 writes in two bytes: Latin, Greek, Cyrillic, Hebrew and Arabic.
  static constexpr uint32_t kDirectCodes = 0x800;

  static uint8_t page_of(uint32_t code) { return uint8_t(code >> 8); }

  uint32_t look_up_fold(uint32_t code) const;
  bool look_up_word(uint32_t code) const;

  Charset charset_;
  std::array<uint16_t, kDirectCodes> direct_folds_;
  std::bitset<kDirectCodes> direct_words_;
  std::bitset<256> may_fold_;  // Lets scripts without case skip the look-up.
};

}  // namespace rk::matcher
