// Reads, from the kinds of a batch, list items that each come to one `$n`:
//
//   1, -2, NULL, 'a'::text[], DEFAULT, f(3)
//   count is 5                       ^ end
//
// test/unit/sql/fast_paths_test.cpp checks the shortcuts that use this against run_token_by_token.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/sql/rules/contexts.h"

namespace rk::sql {

struct PlainItems {
  size_t count;
  size_t end;  // The index of the comma or closing bracket after the last one, or where they would start.
};

namespace plain_items {

enum Class : uint8_t {
  kStart = 1,
  kSign = 2,
  kValue = 4,
  kDefault = 8,
  kCast = 16,
  kType = 32,
  kBoundsOpen = 64,
  kBoundsClose = 128,
};
inline constexpr uint8_t kCastable = kValue | kType | kBoundsClose;
inline constexpr uint8_t kComplete = kCastable | kDefault;

struct Entry {
  uint8_t is;
  uint8_t may_follow;
};
using Grammar = std::array<Entry, static_cast<size_t>(Kind::kCount)>;

constexpr Entry entry_for(Kind kind, bool is_row) {
  using K = Kind;
  if (contexts::becomes_value(Context::kComma, kind)) return {kValue, kStart | kSign};
  if (is_any(kind, K::kName, K::kQuotedName, K::kDate, K::kTime, K::kTemporalType, K::kModifiedType))
    return {kType, kCast};
  if (kind == K::kComma) return {kStart, kComplete};
  if (kind == K::kSign) return {kSign, kStart};
  if (kind == K::kDefault && is_row) return {kDefault, kStart};
  if (kind == K::kDoubleColon) return {kCast, kCastable};
  if (kind == K::kOpenBracket) return {kBoundsOpen, kType};
  if (kind == K::kCloseBracket) return {kBoundsClose, kBoundsOpen};
  return {0, 0};
}

// For other lists, and for a row of VALUES.
inline constexpr auto kGrammars = [] {
  std::array<Grammar, 2> grammars{};
  for (const bool is_row : {false, true}) {
    for (size_t kind = 0; kind < grammars[0].size(); ++kind)
      grammars[is_row][kind] = entry_for(static_cast<Kind>(kind), is_row);
  }
  return grammars;
}();

}  // namespace plain_items

// `first` starts an item. DEFAULT is a value only in a row of VALUES.
inline PlainItems read_plain_items(const Kind* kinds, size_t first, bool is_row) {
  using namespace plain_items;
  // Without a branch for each form: the tokens are in order as long as each one may follow the one before.
  const Grammar& grammar = kGrammars[is_row];
  size_t commas = 0;
  size_t index = first;
  uint8_t previous = kStart;
  for (;; ++index) {
    const Entry entry = grammar[static_cast<size_t>(kinds[index])];
    if ((entry.may_follow & previous) == 0) break;
    previous = entry.is;
    commas += previous & kStart;
  }
  if ((previous & kComplete) != 0 && is_closer(kinds[index])) return {commas + 1, index};
  if (commas == 0) return {0, first};
  while (kinds[--index] != Kind::kComma) {
  }
  return {commas, index};
}

// `row` fills a pair of parentheses. Gives the index of the one that closes the last of the like rows after
// it: in `(1, 2), (3, 4), (5)` that after the 4.
inline size_t skip_like_rows(const Kind* kinds, PlainItems row, bool is_row) {
  while (kinds[row.end + 1] == Kind::kComma && kinds[row.end + 2] == Kind::kOpen) {
    const PlainItems next = read_plain_items(kinds, row.end + 3, is_row);
    if (next.count != row.count || kinds[next.end] != Kind::kClose) break;
    // Unlike a row of VALUES, a tuple may be only the start of an item.
    if (!is_row && kinds[next.end + 1] != Kind::kComma && !is_closer(kinds[next.end + 1])) break;
    row = next;
  }
  return row.end;
}

}  // namespace rk::sql
