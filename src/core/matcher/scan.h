// Takes a text one piece at a time, and gives the hits in it that a matcher's mode allows.
//
// A piece is one block of the needle set, and enough after it to hold the longest needle and what
// decides its edge. Only the piece is folded, so memory does not grow with the text. With a block of 8 bytes:
//
//   text      A   N e w   Y o r k   n e w t          needles "new", "york"; whole words, any case
//   piece 1   a   n e w   y o|r k   n e w t          new at 2, york at 6
//   piece 2                   r k   n e w t|         new is followed by a letter
//
// test/unit/matcher/property_test.cpp compares every mode with a naive version.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>

#include "core/matcher/folded_text.h"
#include "core/matcher/matcher.h"
#include "core/matcher/respelled_text.h"

namespace rk::matcher {

class AllowedSpans;

// Offsets are within the piece, unless a name says otherwise.
class Scan {
 public:
  // `from` is 0, or where a match starts in the text. `allowed_until` is then allowed_until() of that match.
  Scan(const Matcher& matcher, std::string_view text, size_t from, Interrupt& interrupt,
       size_t allowed_until = 0);
  ~Scan();

  // False once no further match can start.
  bool next_piece();

  std::string_view piece() const { return piece_; }

  // In order of start. With shorter(), they give every match that starts in the piece's block. Call it once.
  const search::Hits& find();

  // The next shorter needle that matches at a hit's start and is no hit itself, or kNoNeedle.
  uint32_t shorter(search::Hit hit) const {
    if (block_.automaton == nullptr || matcher_.mode() == Mode::kSuffix) return search::kNoNeedle;
    hit.needle = matcher_.has_edges() ? shorter_with_edge(hit) : block_.shorter(hit.needle);
    const bool is_allowed =
        !allowed_ends_.empty() && hit.needle != search::kNoNeedle && end_in_text(hit) <= allowed_until(hit);
    return is_allowed ? search::kNoNeedle : hit.needle;
  }

  // How far in the text the allowed matches reach that start with a hit or before it.
  size_t allowed_until(search::Hit hit) const;

  size_t end_of(search::Hit hit) const { return hit.start + matcher_.set().needles()[hit.needle].size(); }

  // A loose match can start or end within a written character. It then covers all of that.
  size_t start_in_text(search::Hit hit) const {
    return is_respelled_ ? respelled_.written_start(hit.start) : offset_in_text(hit.start);
  }
  size_t end_in_text(search::Hit hit) const {
    return is_respelled_ ? respelled_.written_end(end_of(hit)) : offset_in_text(end_of(hit));
  }
  size_t end_of_cover(search::Hit hit) const {
    return is_respelled_ ? respelled_.end_of_change(end_of(hit)) : end_of(hit);
  }

  // The next piece starts at this offset or later.
  void skip_to(size_t offset) { next_piece_ = std::max(next_piece_, offset); }

 private:
  size_t offset_in_text(size_t offset) const { return piece_start_ + folded_.original_offset(offset); }
  uint32_t shorter_with_edge(search::Hit hit) const;
  void drop_allowed();
  bool may_start_at(size_t offset);
  bool may_end_at(size_t offset) const;
  bool splits_host_spelling(size_t offset) const;
  size_t first_character_from(size_t offset);
  uint32_t code_before(size_t offset) const;

  const Matcher& matcher_;
  const CharacterRules& rules_;
  const bool is_respelled_;
  const std::string_view text_;
  Interrupt& interrupt_;

  size_t piece_start_;  // If it is respelled, this only tells whether it is 0.
  uint32_t before_piece_ = 0;
  std::string_view piece_;
  FoldedText folded_;
  RespelledText respelled_;
  size_t next_piece_ = 0;

  // Where bytes do not tell the start of a character, a walk does. It has come to walked_ from previous_.
  size_t walked_ = 0;
  size_t previous_ = 0;

  search::Block block_;
  const uint32_t* shorter_words_ = nullptr;

  // The allowed strings are looked for only once there is a hit.
  const size_t from_;
  const size_t first_allowed_until_;
  std::unique_ptr<AllowedSpans> allowed_;
  Buffer<uint32_t, 16> allowed_ends_;  // For each hit, if the matcher allows any.
};

}  // namespace rk::matcher
