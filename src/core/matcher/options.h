#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "core/matcher/spelling_rules.h"

namespace rk::matcher {

// Where a needle must stand. The values are those of rk_match_mode in the C header.
enum class Mode : uint8_t { kSubstring, kWord, kPrefix, kSuffix, kDomain, kLike };

using Needles = std::span<const std::string_view>;

struct Options {
  Mode mode = Mode::kSubstring;
  bool ignore_case = false;
  std::string_view charset = "UTF8";
  bool is_loose = false;
  // A match does not count inside a match of one of these.
  Needles allowed = {};

  // Null unless it is loose or of domains.
  const SpellingRules* spelling() const {
    if (mode == Mode::kDomain)
      return &SpellingRules::of(is_loose ? Spelling::kLooseHost : Spelling::kHost, charset);
    return is_loose ? &SpellingRules::of(Spelling::kLoose, charset) : nullptr;
  }

  Options without_allowed() const { return {mode, ignore_case, charset, is_loose}; }
};

}  // namespace rk::matcher
