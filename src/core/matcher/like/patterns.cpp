#include "core/matcher/like/patterns.h"

#include <algorithm>
#include <bit>
#include <functional>

#include "core/base/ascii.h"
#include "core/base/utf8.h"
#include "core/search/needles/byte_compare.h"
#include "core/search/needles/byte_statistics.h"
#include "core/search/set/character_cursor.h"

namespace rk::matcher {
namespace {

using search::load;

constexpr size_t kWord = sizeof(uint64_t);

// Most literals are short, and most places fail at once. A call of memcmp would cost more than either.
// A word can be read at the literal, and the text is no shorter than that.
[[gnu::always_inline]] inline bool starts_with(std::string_view text, const char* literal, size_t size,
                                               Interrupt& interrupt) {
  if (text.size() < kWord) [[unlikely]]
    return std::equal(literal, literal + size, text.begin(), std::equal_to<>());
  const uint64_t differences = load<uint64_t>(text.data()) ^ load<uint64_t>(literal);
  if (size <= kWord) return size_t(std::countr_zero(differences)) >= 8 * size;
  if ((differences | (load<uint64_t>(&text[size - kWord]) ^ load<uint64_t>(literal + size - kWord))) != 0)
    return false;
  return size <= 2 * kWord || search::equal_extent(text.data(), literal, size, interrupt) == size;
}

void choose_rare_bytes(Patterns::Piece& piece, std::string_view literal) {
  const auto commonness = [&](size_t at) { return search::kCommonness[uint8_t(literal[at])]; };
  auto& [rarest, other] = piece.rare;
  for (size_t at = 1; at < std::min<size_t>(literal.size(), UINT8_MAX); ++at) {
    if (commonness(at) < commonness(rarest)) rarest = at;
  }
  other = rarest;
  for (size_t at = 0; at < std::min<size_t>(literal.size(), UINT8_MAX); ++at) {
    if (literal[at] != literal[rarest] && (other == rarest || commonness(at) <= commonness(other)))
      other = at;
  }
}

}  // namespace

bool ends_in_escape(std::string_view pattern, Interrupt& interrupt) {
  bool is_odd = false;
  for (; pattern.ends_with('\\'); pattern.remove_suffix(1), interrupt.advance()) is_odd = !is_odd;
  return is_odd;
}

void Patterns::add(std::string_view pattern, Interrupt& interrupt) {
  constexpr uint32_t kNone = UINT32_MAX;
  Outline outline{.first = uint32_t(pieces_.size()),
                  .middle = kNone,
                  .tail = kNone,
                  .last = 0,
                  .tail_characters = 0,
                  .least_bytes = 0};
  size_t at = 0;
  const auto is_wildcard = [&] { return pattern[at] == '%' || pattern[at] == '_'; };
  do {
    Piece piece{uint32_t(bytes_.size()), 0, 0, false, {0, 0}};
    for (; at < pattern.size() && is_wildcard(); ++at, interrupt.advance()) {
      piece.floats |= pattern[at] == '%';
      piece.skipped += pattern[at] == '_';
    }
    for (; at < pattern.size() && !is_wildcard(); ++at, interrupt.advance()) {
      at += pattern[at] == '\\' && at + 1 < pattern.size();
      bytes_.push_back(pattern[at]);
    }
    piece.size = bytes_.size() - piece.offset;
    choose_rare_bytes(piece, literal(piece));
    outline.last = pieces_.size();
    pieces_.push_back(piece);
    if (piece.floats) {
      outline.middle = std::min(outline.middle, outline.last);
      outline.tail = outline.last;
    }
    search::CharacterCursor end;
    end.seek(literal(piece), piece.size, encoding_, interrupt);
    outline.tail_characters = (piece.floats ? 0 : outline.tail_characters + piece.skipped) + end.characters;
    outline.least_bytes += piece.skipped + piece.size;
  } while (at < pattern.size());
  if (outline.tail == kNone) outline.middle = outline.tail = outline.last + 1;
  outlines_.push_back(outline);
  bytes_.reserve(bytes_.size() + kWord);
  std::fill_n(bytes_.end(), kWord, '\0');
}

[[gnu::always_inline]] inline size_t Patterns::skip(std::string_view text, size_t at, size_t characters,
                                                    Interrupt& interrupt) const {
  if (at > text.size() || characters > text.size() - at) return kNowhere;
  if (characters == 0 || encoding_.is_single_byte() || (characters == 1 && !is_beyond_ascii(text[at])))
    return at + characters;
  for (; characters > 0 && at < text.size(); --characters, interrupt.advance()) {
    if (characters >= kWord && text.size() - at >= kWord &&
        (load<uint64_t>(&text[at]) & 0x80 * kEachByte) == 0) {
      at += kWord;
      characters -= kWord - 1;
    } else {
      at += encoding_.char_length(text[at]);
    }
  }
  return characters == 0 && at <= text.size() ? at : kNowhere;
}

size_t Patterns::start_of_last(std::string_view text, size_t from, size_t characters,
                               Interrupt& interrupt) const {
  if (characters > text.size() - from) return kNowhere;
  if (encoding_.is_single_byte()) return text.size() - characters;
  if (encoding_.family() == Encoding::kUtf8) {
    size_t at = text.size();
    for (; characters > 0 && at > from; --characters, interrupt.advance()) at = utf8::start_before(text, at);
    return characters == 0 && at >= from ? at : kNowhere;
  }
  search::CharacterCursor end{from};
  end.seek(text, text.size(), encoding_, interrupt);
  return end.characters >= characters ? skip(text, from, end.characters - characters, interrupt) : kNowhere;
}

// The first piece has skipped already.
[[gnu::always_inline]] inline size_t Patterns::after_literals(const Piece* piece, const Piece* end,
                                                              std::string_view text, size_t at,
                                                              Interrupt& interrupt) const {
  for (;;) {
    if (at > text.size() || piece->size > text.size() - at ||
        !starts_with({text.data() + at, text.size() - at}, bytes_.data() + piece->offset, piece->size,
                     interrupt))
      return kNowhere;
    at += piece->size;
    if (++piece == end) return at;
    at = skip(text, at, piece->skipped, interrupt);
    interrupt.advance();
  }
}

[[gnu::always_inline]] inline size_t Patterns::after_first_place(const Piece* piece, const Piece* end,
                                                                 std::string_view text, size_t at,
                                                                 Interrupt& interrupt) const {
  if (at > text.size() || piece->size > text.size() - at) return kNowhere;
  const size_t places = text.size() - piece->size + 1;
  const char* const literal = bytes_.data() + piece->offset;
  const auto [rarest, other] = piece->rare;
  // Eight places at once. A zero byte in `differences` is one where both rare bytes agree.
  if (encoding_.is_self_synchronizing()) {
    const uint64_t rarest_bytes = uint8_t(literal[rarest]) * kEachByte,
                   other_bytes = uint8_t(literal[other]) * kEachByte;
    for (; at + kWord <= places; at += kWord, interrupt.advance()) {
      const uint64_t differences = (load<uint64_t>(&text[at + rarest]) ^ rarest_bytes) |
                                   (load<uint64_t>(&text[at + other]) ^ other_bytes);
      for (uint64_t zeros = (differences - kEachByte) & ~differences & 0x80 * kEachByte; zeros != 0;
           zeros &= zeros - 1) {
        const size_t after = after_literals(piece, end, text, at + std::countr_zero(zeros) / 8, interrupt);
        if (after != kNowhere) return after;
      }
    }
  }
  for (; at < places; interrupt.advance()) {
    if (text[at + rarest] == literal[rarest]) {
      if (const size_t after = after_literals(piece, end, text, at, interrupt); after != kNowhere)
        return after;
    }
    at += encoding_.is_self_synchronizing() ? 1 : encoding_.char_length(text[at]);
  }
  return kNowhere;
}

Patterns::Between Patterns::cut_ends(const Outline& outline, std::string_view text,
                                     Interrupt& interrupt) const {
  constexpr Between kMismatch = {kNowhere, 0};
  const Piece* const pieces = pieces_.data();
  if (text.size() < outline.least_bytes) return kMismatch;
  size_t from = 0;
  if (outline.first < outline.middle) {
    from = after_literals(pieces + outline.first, pieces + outline.middle, text,
                          skip(text, 0, pieces[outline.first].skipped, interrupt), interrupt);
    if (from == kNowhere) return kMismatch;
  }
  if (outline.tail > outline.last) return from == text.size() ? Between{from, from} : kMismatch;
  if (outline.tail_characters == 0) return {from, text.size()};
  const size_t last_bytes = pieces[outline.last].size;
  const bool is_one_literal =
      outline.tail == outline.last && encoding_.is_self_synchronizing() && last_bytes <= text.size() - from;
  const size_t to = is_one_literal ? text.size() - last_bytes
                                   : start_of_last(text, from, outline.tail_characters, interrupt);
  return after_literals(pieces + outline.tail, pieces + outline.last + 1, text, to, interrupt) == text.size()
             ? Between{from, to}
             : kMismatch;
}

bool Patterns::matches(uint32_t pattern, std::string_view text, Interrupt& interrupt) const {
  const Outline& outline = outlines_[pattern];
  const Between between = cut_ends(outline, text, interrupt);
  interrupt.advance();
  if (between.empty() || outline.tail > outline.last) return !between.empty();
  text = text.substr(0, between.to);
  size_t at = between.from;
  const Piece* const tail = &pieces_[outline.tail];
  for (const Piece* piece = &pieces_[outline.middle]; piece != tail && at != kNowhere;) {
    const Piece* end = piece + 1;
    for (; !end->floats; interrupt.advance()) ++end;
    at = after_first_place(piece, end, text, skip(text, at, piece->skipped, interrupt), interrupt);
    piece = end;
    interrupt.advance();
  }
  return skip(text, at, tail->skipped, interrupt) != kNowhere;
}

}  // namespace rk::matcher
