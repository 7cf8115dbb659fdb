#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>

#include "core/matcher/edges.h"
#include "core/matcher/options.h"
#include "core/search/set/needle_set.h"

namespace rk::matcher {

// A needle set with its options. Several threads may search with one at once.
class Matcher {
 public:
  // Null and empty needles keep their indexes, and match nothing. For any mode but kLike.
  Matcher(Needles needles, const Options& options, Interrupt& interrupt);

  Mode mode() const { return mode_; }
  bool ignores_case() const { return ignores_case_; }
  bool has_edges() const { return mode_ == Mode::kWord || mode_ == Mode::kDomain; }
  // Null unless it is loose or of domains.
  const SpellingRules* spelling() const { return spelling_; }
  // Null if nothing is allowed.
  const Matcher* allowed() const { return allowed_.get(); }
  Encoding text_encoding() const { return text_encoding_; }

  // These two are for folded text.
  const CharacterRules& rules() const { return rules_; }
  Edges edges() const {
    return {rules_, mode_ == Mode::kDomain, is_loose_, rules_.encoding().family() != text_encoding_.family()};
  }

  // Holds the needles folded, if case is ignored.
  const search::NeedleSet& set() const { return set_; }

  // A line of a hosts file may give the set several needles. These two are of the list as it was given.
  size_t list_size() const { return list_size_; }
  uint32_t index_in_list(uint32_t needle) const {
    return list_indexes_.empty() ? needle : list_indexes_[needle];
  }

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
  void link_spellings(Needles spellings, Interrupt& interrupt);

  Encoding text_encoding_;
  const SpellingRules* spelling_;
  const CharacterRules& rules_;
  Mode mode_;
  bool is_loose_;
  bool ignores_case_;
  size_t list_size_;
  Buffer<uint32_t> list_indexes_;  // Empty if they are those of the set.
  search::NeedleSet set_;
  std::unique_ptr<Matcher> allowed_;
  Buffer<uint32_t> characters_;  // Empty if every character is one byte.
  Buffer<uint32_t> next_spelling_;

  mutable Buffer<uint32_t> shorter_words_;
  mutable std::atomic<bool> has_shorter_words_ = false;
  mutable std::mutex shorter_words_mutex_;
};

}  // namespace rk::matcher
