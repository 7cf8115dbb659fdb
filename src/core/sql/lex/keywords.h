// Finds a word's or an operator's kind by a perfect hash of its size and its first 8 bytes.
//
// For SELECT the key is the bytes "select\0\0". slot_of(key, 6) leads to an entry, whose own key is equal, so
// the kind is the entry's. For `selects` the keys differ, so it is a name. Tested in
// test/unit/sql/lexer_test.cpp and properties_test.cpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/sql/lex/token.h"

namespace rk::sql {

struct alignas(64) KeywordTable {
  static constexpr size_t kHashBits = 11;
  static constexpr size_t kSizeLimit = 64;
  static constexpr size_t kEntries = 256;

  // Found by trying random odd numbers. The build fails if a new word makes two collide.
  static constexpr uint64_t kMultiplier = 0x4dd45f513f77d6a1;

  // A key is the first bytes in lower case, padded with zeros. Equal keys in one slot have equal sizes.
  static constexpr size_t slot_of(uint64_t key, size_t size) {
    return (key * kMultiplier >> (64 - kHashBits)) + size;
  }

  // Above a kind's byte, these bits say when the token needs a closer look.
  static constexpr uint32_t kIfQuoted = 1 << 8;
  static constexpr uint32_t kAlways = 1 << 9;  // The word is longer than its key.
  static constexpr uint32_t kIfLong = 1 << 10;

  uint64_t keys[kEntries];
  // What a TokenBatch records: for each entry, and for other tokens by their first byte.
  uint32_t entry_kinds[kEntries];
  uint32_t kinds_by_first_byte[256];
  // For ASCII: the kind of a name, a number, a string or a token of one byte that starts with it.
  Kind simple_kinds[128];
  // A filter that spares most names the lookup. A keyword's first two letters choose a row, and its third, or
  // 0 if it has none, a bit that is set there.
  uint8_t prefix_offsets[64];
  uint8_t prefix_rows[128];
  uint8_t prefix_bits[64];
  // From kSizeLimit bytes on, a token has the key 0. There is a slot for any size that fits a TokenBatch.
  uint8_t entry_in_slot[(size_t{1} << kHashBits) + 2 * kSizeLimit];
};

extern const KeywordTable& kKeywordTable;

// Of a word in any letter case. kName unless it is a keyword.
Kind kind_of_word(std::string_view word);

// The same, sooner, for a word in lower case that is longer than a key.
Kind kind_of_long_word(std::string_view word);

Kind kind_of_operator(std::string_view text);

// Whether a word is in kColumnWords.
bool is_column_word(std::string_view word);

}  // namespace rk::sql
