// Finds a word's or an operator's kind by a perfect hash of its size and its first 8 bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/sql/token.h"

namespace rk::sql {

struct KeywordTable {
  static constexpr size_t kHashBits = 11;
  static constexpr size_t kSizeLimit = 64;
  static constexpr size_t kEntries = 256;

  // A key is the first bytes in lower case, padded with zeros. Equal keys in one slot have equal sizes.
  // The multiplier came from trying random odd numbers. The build fails if a new word makes two collide.
  static constexpr size_t slot_of(uint64_t key, size_t size) {
    return (key * 0x4dd45f513f77d6a1 >> (64 - kHashBits)) + size;
  }

  uint64_t keys[kEntries];
  // What a TokenBatch records, bare and in quotes: for each entry, then for other tokens by their first byte.
  // A word that is longer than its key is kUnsure.
  Kind batch_kinds[kEntries + 256][2];
  uint8_t entry_in_slot[(size_t{1} << kHashBits) + kSizeLimit];
};

extern const KeywordTable& kKeywordTable;

// Of a word in any letter case. kName unless it is a keyword.
Kind kind_of_word(std::string_view word);

Kind kind_of_operator(std::string_view text);

// Whether a word is in kColumnWords.
bool is_column_word(std::string_view word);

}  // namespace rk::sql
