// A token of normalized text, as the folds and facts see it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "core/sql/lex/token.h"

namespace rk::sql {

using Index = uint32_t;
inline constexpr Index kNoIndex = UINT32_MAX;

// Under folds, this many bytes can be read from the start of any token, so that it can be copied in one
// piece.
inline constexpr size_t kTextPadding = 32;

// A group runs from a bracket to its partner, or from CASE to END.
struct Node {
  std::string_view text;
  Kind kind = Kind::kEnd;  // Words after a dot, and reserved words that serve as labels, are kName.
  uint8_t flags = 0;
  Index reach = 0;  // From here to the last token of the group that starts here, or 0.

  static constexpr uint8_t kIsAlias = 1;     // Where one is defined. Set by the fold `aliases`.
  static constexpr uint8_t kIsUnclosed = 2;  // Of a group.
  static constexpr uint8_t kIsRemoved = 4;
  static constexpr uint8_t kIsName = 8;          // However it is spelled, it is no keyword. Set under folds.
  static constexpr uint8_t kIsWholeRow = 16;     // A bare name that is no column. Set by the fold `aliases`.
  static constexpr uint8_t kMayBeWholeRow = 32;  // Or a column: only the catalog could tell.
  static constexpr uint8_t kIsSyntax = 64;       // No operator or cast, as in `set a =`. Set under folds.

  bool is_closed() const { return (flags & kIsUnclosed) == 0; }

  // Whether it is one of these keywords or symbols.
  template <size_t... kSizes>
  [[gnu::always_inline]] bool is(const char (&... words)[kSizes]) const {
    return is_spelled(words...) && (flags & kIsName) == 0;
  }

  template <size_t... kSizes>
  [[gnu::always_inline]] bool is_spelled(const char (&... words)[kSizes]) const {
    return ((text.size() == kSizes - 1 && std::memcmp(text.data(), words, kSizes - 1) == 0) || ...);
  }
};

}  // namespace rk::sql
