#include "core/matcher/scan.h"

#include <algorithm>

namespace rk::matcher {
namespace {}  // namespace

Scan::Scan(const Matcher& matcher, std::string_view text, size_t from, Interrupt& interrupt)
    : matcher_(matcher), rules_(matcher.rules()), text_(text), interrupt_(interrupt), piece_start_(from) {
  search::check_text_size(text.size());
  if (matcher.mode() != Mode::kSuffix || from >= text.size()) return;
  // All but the end of the text is stepped over, as if it had been a piece.
  const bool may_shrink = matcher.ignores_case() && !rules_.encoding().is_single_byte();
  const size_t reach = matcher.set().needles().longest() * (may_shrink ? kMaxCharacterBytes : 1);
  piece_ = text.substr(from);
  next_piece_ = piece_.size() - std::min(reach, piece_.size());
}

bool Scan::next_piece() {
  if (next_piece_ > 0) {
    // Only a piece that reaches the end of the text has nothing after its block.
    if (next_piece_ >= piece_.size()) return false;
    const size_t offset = first_character_from(next_piece_);
    piece_follows_word_ = matcher_.mode() == Mode::kWord && follows_word(offset);
    piece_start_ = offset_in_text(offset);
  }
  const search::NeedleSet& set = matcher_.set();
  const bool is_prefix = matcher_.mode() == Mode::kPrefix;
  if (piece_start_ >= text_.size() || set.needles().distinct() == 0 || (is_prefix && piece_start_ > 0))
    return false;

  const size_t wanted = set.needles().longest() + (is_prefix ? 0 : set.block_bytes() + kMaxCharacterBytes);
  if (matcher_.ignores_case()) {
    folded_.assign(text_.substr(piece_start_), wanted, rules_, interrupt_);
    piece_ = folded_.text();
  } else {
    piece_ = text_.substr(piece_start_, wanted);
  }
  next_piece_ = is_prefix ? piece_.size() : set.block_bytes();
  walked_ = 0;
  return true;
}

const search::Hits& Scan::find() {
  block_.end = 0;
  matcher_.set().next_block(piece_, block_, interrupt_);
  if (block_.automaton != nullptr && matcher_.mode() == Mode::kWord) {
    shorter_words_ = matcher_.shorter_words(*block_.automaton, interrupt_);
  }
  size_t kept = 0;
  for (search::Hit hit : block_.hits) {
    interrupt_.advance();
    if (!may_start_at(hit.start)) continue;
    if (!may_end_at(end_of(hit))) hit.needle = shorter(hit.needle);
    if (hit.needle != search::kNoNeedle) block_.hits[kept++] = hit;
  }
  block_.hits.resize(kept);
  return block_.hits;
}

bool Scan::may_start_at(size_t offset) {
  if (matcher_.mode() == Mode::kPrefix) return offset == 0;
  return first_character_from(offset) == offset && !(matcher_.mode() == Mode::kWord && follows_word(offset));
}

bool Scan::may_end_at(size_t offset) const {
  if (matcher_.mode() == Mode::kSuffix) return offset == piece_.size();
  return matcher_.mode() != Mode::kWord || !rules_.is_word_at(piece_, offset);
}

// For rising offsets within the piece.
size_t Scan::first_character_from(size_t offset) {
  const Encoding encoding = rules_.encoding();
  if (encoding.is_single_byte()) return offset;
  if (encoding.family() == Encoding::kUtf8) {
    const size_t last = std::min(piece_.size(), offset + kMaxCharacterBytes - 1);
    while (offset < last && utf8::is_continuation(piece_[offset])) ++offset;
    return offset;
  }
  for (; walked_ < offset; interrupt_.advance()) {
    previous_ = walked_;
    walked_ += encoding.char_length(piece_[walked_]);
  }
  return std::min(walked_, piece_.size());
}

// For the offset that first_character_from has just given.
bool Scan::follows_word(size_t offset) const {
  if (offset == 0) return piece_follows_word_;
  size_t start = rules_.encoding().is_self_synchronizing() ? offset - 1 : previous_;
  if (rules_.encoding().family() == Encoding::kUtf8) {
    while (start > 0 && offset - start < kMaxCharacterBytes && utf8::is_continuation(piece_[start])) --start;
  }
  return rules_.is_word_at(piece_, start);
}

}  // namespace rk::matcher
