#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <string_view>

#include "core/matcher/edges.h"
#include "core/search/set/needle_set.h"

namespace rk::matcher {

// Where a needle must stand. The values are those of rk_match_mode in the C header.
enum class Mode : uint8_t { kSubstring, kWord, kPrefix, kSuffix, kDomain };

struct Options {
  Mode mode = Mode::kSubstring;
  bool ignore_case = false;
  std::string_view charset = "UTF8";
  bool is_loose = false;
};

// A needle set with its options. Several threads may search with one at once.
class Matcher {
 public:
  // Null and empty needles keep their indexes, and match nothing.
  Matcher(std::span<const std::string_view> needles, const Options& options, Interrupt& interrupt);

  Mode mode() const { return mode_; }
  bool ignores_case() const { return ignores_case_; }
  bool has_edges() const { return mode_ == Mode::kWord || mode_ == Mode::kDomain; }
  // Null unless it is loose.
  const LooseRules* loose_rules() const { return loose_rules_; }
  Encoding text_encoding() const { return text_encoding_; }

  // These two are for folded text.
  const CharacterRules& rules() const { return rules_; }
  Edges edges() const { return {rules_, mode_ == Mode::kDomain, loose_rules_ != nullptr}; }

  // Holds the needles folded, if case is ignored.
  const search::NeedleSet& set() const { return set_; }

  // The next three take a needle that the set searches for, which is the first of equal ones.

  size_t characters_of(uint32_t needle) const {
    return characters_.empty() ? set_.needles()[needle].size() : characters_[needle];
  }

  // Leads on through the needles that are equal but for case, skipping repeats of one spelling.
  uint32_t next_spelling(uint32_t needle) const {
    return next_spelling_.empty() ? search::kNoNeedle : next_spelling_[needle];
  }

  // For each needle, the longest one that is a proper prefix of it and ends a word or domain in it, or
  // kNoNeedle: for "new york" that is "new", and never "new yo". Built once, from the set's automaton.
  const uint32_t* shorter_words(const search::Automaton& automaton, Interrupt& interrupt) const;

  size_t memory() const;

 private:
  void count_characters(Interrupt& interrupt);
  void link_spellings(std::span<const std::string_view> spellings, Interrupt& interrupt);

  Encoding text_encoding_;
  const LooseRules* loose_rules_;
  const CharacterRules& rules_;
  Mode mode_;
  bool ignores_case_;
  search::NeedleSet set_;
  Buffer<uint32_t> characters_;  // Empty if every character is one byte.
  Buffer<uint32_t> next_spelling_;

  mutable Buffer<uint32_t> shorter_words_;
  mutable std::atomic<bool> has_shorter_words_ = false;
  mutable std::mutex shorter_words_mutex_;
};

}  // namespace rk::matcher
