#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>

#include "core/sql/lex/lexer.h"
#include "core/sql/lex/token.h"

namespace rk::sql {

// The tokens of a stretch of text, found 64 bytes at a time. They are the lexer's, except that:
// - A kUnsure token stands for one or more of the lexer's, or for a byte order mark.
// - A string that is continued on the next line may come as several.
// - A name whose quotes may change nothing comes without them; see is_unquoted.
struct TokenBatch {
  static constexpr size_t kWindow = 2048;
  // Room for the last block, and for loads and stores of whole vectors past it.
  static constexpr size_t kCapacity = kWindow + 128;

  // Only values and kUnsure tokens are longer.
  static constexpr size_t kLongestText = 32;

  // Reads on from the lexer's position, and leaves it after the last token. A token too long for the window
  // is left unread, so that the batch may be empty.
  void fill(Lexer& lexer);

  // Whether the token stands between double quotes that its borders leave out, as `id` in `t."id"`.
  bool is_unquoted(size_t index) const {
    assert(index < count);
    return lowered[ends[index]] == '"' && continues_word(lowered[starts[index]]);
  }

  // With its text as the output spells it, which is not known for a string or for most kUnsure tokens.
  Token token(size_t index) const {
    assert(index < count);
    return {kinds[index], {lowered + starts[index], lowered + ends[index]}};
  }

  // kName or kQuotedName for a kUnsure token that is so only for its length, else kUnsure.
  Kind kind_if_long_name(size_t index) const {
    const std::string_view text = token(index).text;
    if (text.size() <= kLongestText || text[0] == kByteOrderMark[0]) return Kind::kUnsure;
    return text[0] == '"' ? Kind::kQuotedName : starts_word(text[0]) ? Kind::kName : Kind::kUnsure;
  }

  bool ends_text_with(size_t index) const { return ends_text && index + 1 == count; }

  const char* source = nullptr;  // What the offsets count from.
  size_t count = 0;
  bool ends_text = false;
  bool may_have_backslash = false;  // In one of its strings.
  uint16_t starts[kCapacity];
  uint16_t ends[kCapacity];
  Kind kinds[kCapacity];    // kinds[count] is kUnsure, which ends any loop over them.
  char lowered[kCapacity];  // At each token but strings and kUnsure ones: its text, as the output spells it.
};

}  // namespace rk::sql
