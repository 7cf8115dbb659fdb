// Takes a text one piece at a time, and gives the hits in it that a matcher's mode allows.
//
// A piece is one block of the needle set, and enough after it to hold the longest needle and one character
// more. Only the piece is folded, so memory does not grow with the text. With a block of 8 bytes:
//
//   text      A   N e w   Y o r k   n e w t          needles "new", "york"; whole words, any case
//   piece 1   a   n e w   y o|r k   n e w t          new at 2, york at 6
//   piece 2                   r k   n e w t|         new is followed by a letter
//
// test/unit/matcher/property_test.cpp compares every mode with a naive version.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/matcher/folded_text.h"
#include "core/matcher/matcher.h"

namespace rk::matcher {

// Offsets are within the piece, unless a name says otherwise.
class Scan {
 public:
  // `from` is 0, or where a match starts in the text.
  Scan(const Matcher& matcher, std::string_view text, size_t from, Interrupt& interrupt);

  // False once no further match can start.
  bool next_piece();

  std::string_view piece() const { return piece_; }

  // In order of start. With shorter(), they give every match that starts in the piece's block. Call it once.
  const search::Hits& find();

  // The next shorter needle that matches at a hit's start and is no hit itself, or kNoNeedle.
  uint32_t shorter(uint32_t needle) const {
    if (block_.automaton == nullptr || matcher_.mode() == Mode::kSuffix) return search::kNoNeedle;
    return matcher_.mode() == Mode::kWord ? shorter_words_[needle] : block_.shorter(needle);
  }

  size_t end_of(search::Hit hit) const { return hit.start + matcher_.set().needles()[hit.needle].size(); }

  size_t offset_in_text(size_t offset) const { return piece_start_ + folded_.original_offset(offset); }

  // The next piece starts at this offset or later.
  void skip_to(size_t offset) { next_piece_ = std::max(next_piece_, offset); }

 private:
  bool may_start_at(size_t offset);
  bool may_end_at(size_t offset) const;
  size_t first_character_from(size_t offset);
  bool follows_word(size_t offset) const;

  const Matcher& matcher_;
  const CharacterRules& rules_;
  const std::string_view text_;
  Interrupt& interrupt_;

  size_t piece_start_;
  bool piece_follows_word_ = false;
  std::string_view piece_;
  FoldedText folded_;
  size_t next_piece_ = 0;

  // Where bytes do not tell the start of a character, a walk does. It has come to walked_ from previous_.
  size_t walked_ = 0;
  size_t previous_ = 0;

  search::Block block_;
  const uint32_t* shorter_words_ = nullptr;
};

}  // namespace rk::matcher
