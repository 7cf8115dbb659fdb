#include "core/sql/lex/keywords.h"

#include <algorithm>
#include <cassert>
#include <cstring>
#include <type_traits>

#include "core/sql/lex/keyword_list.h"
#include "core/sql/lex/lexer.h"

namespace rk::sql {
namespace {

constexpr size_t kKeyBytes = 8;

// Up to eight bytes of a text that is not empty, by loads that may overlap.
uint64_t first_bytes(std::string_view text) {
  const size_t size = std::min(text.size(), kKeyBytes);
  if (size < sizeof(uint32_t)) {
    const auto byte_at = [&](size_t at) { return uint64_t{static_cast<uint8_t>(text[at])} << 8 * at; };
    return byte_at(0) | byte_at(size / 2) | byte_at(size - 1);
  }
  uint32_t first = 0;
  uint32_t last = 0;
  std::memcpy(&first, text.data(), sizeof first);
  std::memcpy(&last, text.data() + size - sizeof last, sizeof last);
  return first | uint64_t{last} << 8 * (size - sizeof last);
}

constexpr uint64_t key_of(std::string_view text) {
  if (!std::is_constant_evaluated() && !text.empty()) return lower_eight(first_bytes(text));
  uint64_t key = 0;
  for (size_t i = std::min(text.size(), kKeyBytes); i-- > 0;)
    key = key << 8 | static_cast<uint8_t>(to_lower(text[i]));
  return key;
}

template <class Visit>
constexpr void for_each_word(std::string_view words, Visit visit) {
  for (size_t begin = 0, end = 0; begin < words.size(); begin = ++end) {
    while (end < words.size() && words[end] != ' ') ++end;
    visit(words.substr(begin, end - begin));
  }
}

constexpr Kind batch_kind_by_first_byte(char first) {
  switch (first) {
    case '(':
      return Kind::kOpen;
    case ')':
      return Kind::kClose;
    case '[':
      return Kind::kOpenBracket;
    case ']':
      return Kind::kCloseBracket;
    case ',':
      return Kind::kComma;
    case ';':
      return Kind::kSemicolon;
    case '.':
      return Kind::kDot;
    case '\'':
      return Kind::kString;
    case '"':
      return Kind::kQuotedName;
    case '$':
      return Kind::kParameter;
    default:
      if (is_digit(first)) return Kind::kNumber;
      // A byte order mark starts like a word.
      return starts_word(first) && first != kByteOrderMark[0] ? Kind::kName : Kind::kUnsure;
  }
}

constexpr void build_prefix_filter(KeywordTable& table) {
  // Any odd step spreads the letters over the rows.
  constexpr size_t kOffsetStep = 27;
  for (size_t code = 0; code < std::size(table.prefix_offsets); ++code) {
    table.prefix_offsets[code] = static_cast<uint8_t>(code * kOffsetStep);
    table.prefix_bits[code] = 1 << code % 8;
  }
  for (const Spellings& group : kSpellings) {
    for_each_word(group.separated_by_spaces, [&](std::string_view word) {
      if (!starts_word(word[0])) return;
      const size_t row = table.prefix_offsets[word[0] % std::size(table.prefix_offsets)] + word.at(1);
      const char third = word.size() > 2 ? word[2] : '\0';
      table.prefix_rows[row % std::size(table.prefix_rows)] |=
          table.prefix_bits[third % std::size(table.prefix_bits)];
    });
  }
}

struct Keyword {
  std::string_view spelling;
  Kind kind;
  bool is_column_word;
  uint8_t next_in_slot;  // Words such as current_date and current_user differ only after their key.
};

struct Keywords {
  KeywordTable table;
  Keyword entries[KeywordTable::kEntries];

  // 0 if there is none.
  constexpr size_t find(std::string_view text) const {
    if (text.size() >= KeywordTable::kSizeLimit) return 0;
    const uint64_t key = key_of(text);
    size_t entry = table.entry_in_slot[KeywordTable::slot_of(key, text.size())];
    if (table.keys[entry] != key) return 0;
    while (entry != 0 && text.size() > kKeyBytes &&
           !Token{Kind::kName, text}.spells(entries[entry].spelling)) {
      entry = entries[entry].next_in_slot;
    }
    return entry;
  }
};

constexpr Keywords kKeywords = [] {
  Keywords built{};
  KeywordTable& table = built.table;
  built.entries[0].kind = Kind::kName;
  table.keys[0] = ' ';  // For empty slots: no token has this key.
  size_t entry = 0;
  for (const Spellings& group : kSpellings) {
    for_each_word(group.separated_by_spaces, [&](std::string_view spelling) {
      const uint64_t key = key_of(spelling);
      uint8_t& slot = table.entry_in_slot[KeywordTable::slot_of(key, spelling.size())];
      if (slot != 0 && table.keys[slot] != key) throw "two keywords share a slot: change the multiplier";
      built.entries[++entry] = {spelling, group.kind, false, slot};
      slot = entry;
      table.keys[entry] = key;
      table.entry_kinds[entry] = static_cast<uint32_t>(group.kind) |
                                 (is_reserved(group.kind) ? KeywordTable::kIfQuoted : 0) |
                                 (spelling.size() > kKeyBytes ? KeywordTable::kAlways : 0);
    });
  }
  for_each_word(kColumnWords, [&](std::string_view word) {
    const size_t found = built.find(word);
    built.entries[found].is_column_word = true;
    table.entry_kinds[found] |= KeywordTable::kIfQuoted;
  });
  for (size_t byte = 0; byte < 256; ++byte) {
    const Kind kind = batch_kind_by_first_byte(static_cast<char>(byte));
    table.kinds_by_first_byte[byte] =
        static_cast<uint32_t>(kind) | (can_be_name(kind) ? KeywordTable::kIfLong : 0);
  }
  for (size_t code = 0; code < std::size(table.simple_kinds); ++code) {
    const auto byte = static_cast<char>(code);
    const size_t found = built.find({&byte, 1});
    table.simple_kinds[code] = found != 0 ? built.entries[found].kind : batch_kind_by_first_byte(byte);
  }
  build_prefix_filter(table);
  return built;
}();

}  // namespace

constinit const KeywordTable& kKeywordTable = kKeywords.table;

Kind kind_of_word(std::string_view word) { return kKeywords.entries[kKeywords.find(word)].kind; }

Kind kind_of_long_word(std::string_view word) {
  assert(word.size() > kKeyBytes && word.size() < KeywordTable::kSizeLimit);
  uint64_t key = 0;
  std::memcpy(&key, word.data(), sizeof key);
  size_t entry = kKeywords.table.entry_in_slot[KeywordTable::slot_of(key, word.size())];
  while (entry != 0 && word != kKeywords.entries[entry].spelling)
    entry = kKeywords.entries[entry].next_in_slot;
  return kKeywords.entries[entry].kind;
}

Kind kind_of_operator(std::string_view text) {
  if (const size_t entry = kKeywords.find(text); entry != 0) return kKeywords.entries[entry].kind;
  return is_any(text.front(), '?', '%') ? Kind::kPlaceholderLike : Kind::kOperator;
}

bool is_column_word(std::string_view word) { return kKeywords.entries[kKeywords.find(word)].is_column_word; }

}  // namespace rk::sql
