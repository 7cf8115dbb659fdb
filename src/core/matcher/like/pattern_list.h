// Many patterns of LIKE. Each is filed under one literal that a text must have, so that few are compared.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "core/matcher/character_rules.h"
#include "core/matcher/like/end_index.h"
#include "core/matcher/like/patterns.h"
#include "core/matcher/options.h"
#include "core/search/set/needle_set.h"
#include "core/search/set/seen_needles.h"

namespace rk::matcher {

// Several threads may search with one at once.
class PatternList {
 public:
  // A null pattern, and one that ends in an escape, keeps its index and matches nothing.
  PatternList(Needles patterns, const Options& options, Interrupt& interrupt);

  size_t list_size() const { return is_repeat_.size(); }
  Encoding text_encoding() const { return rules_.encoding(); }

  // Whether an earlier pattern is spelled alike.
  bool is_repeat(uint32_t pattern) const { return is_repeat_[pattern]; }

  bool matches_any(std::string_view text, Interrupt& interrupt) const;

  // Ascending.
  search::Indexes matching(std::string_view text, Interrupt& interrupt) const;

  size_t memory() const;

 private:
  void file_patterns(std::span<const uint32_t> valid, Interrupt& interrupt);

  // These call visit(pattern) once for each that matches, until it returns false.
  template <class Visit>
  void for_each_match(std::string_view text, Interrupt& interrupt, Visit&& visit) const;
  template <class Visit>
  void for_each_in_folded(std::string_view text, Interrupt& interrupt, Visit&& visit) const;
  template <class Compare>
  void compare_by_literals(std::string_view text, Interrupt& interrupt, Compare&& compare) const;

  const CharacterRules& rules_;
  bool ignores_case_;
  Patterns patterns_;
  Buffer<bool> is_repeat_;
  std::unique_ptr<PatternList> allowed_;

  // A pattern is in one of these three.
  Buffer<uint32_t> always_compared_;
  EndIndex by_end_;
  Buffer<uint32_t> by_literal_;
  std::optional<search::NeedleSet> literals_;  // One for each of by_literal_.
};

}  // namespace rk::matcher
