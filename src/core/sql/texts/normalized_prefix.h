// Compares the normalized text of a statement's beginning with that of a whole statement.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/base/interrupt.h"

namespace rk::sql {

struct PrefixMatch {
  enum class Verdict : uint8_t {
    kDiffers,
    kDiffersNearEnd,  // What comes next in the text may still change those tokens.
    kMatches,
    kMatchesInItem,  // It ends within an item of a list, which may turn out to be a plain value.
  };

  bool holds() const { return verdict >= Verdict::kMatches; }

  Verdict verdict;
  std::string_view rest = {};  // Of the whole, after kMatches.
};

// Allows for the rules that look ahead, but not for a last token that is itself cut short.
PrefixMatch match_prefix(std::string_view beginning, std::string_view whole, Interrupt& interrupt);

}  // namespace rk::sql
