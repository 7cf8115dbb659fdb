// Patterns of LIKE, and how one is compared with a text. A pattern is kept as pieces, each of which skips
// some characters and then has a literal. A piece after a % floats. Since `%_` equals `_%`, it skips first:
//
//   pattern   user _ logged%_in%
//   pieces    "user "   skip 1, " logged"   skip 1, float, "in"   float, ""
//
// The pieces before the first that floats are the head, and the last that floats starts the tail. Those two
// have fixed places. Between them the leftmost place is always the best, so nothing is tried twice.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/encoding.h"

namespace rk::matcher {

// Whether it ends in a backslash that escapes nothing, which LIKE refuses.
bool ends_in_escape(std::string_view pattern, Interrupt& interrupt);

class Patterns {
 public:
  struct Piece {
    uint32_t offset;
    uint32_t size;
    uint32_t skipped;
    bool floats;
    uint8_t rare[2];  // Where the two bytes of the literal are that a search tests first.
  };

  explicit Patterns(Encoding encoding) : encoding_(encoding) {}

  // It must not end in an escape.
  void add(std::string_view pattern, Interrupt& interrupt);

  // Never empty.
  std::span<const Piece> pieces(uint32_t pattern) const {
    return {&pieces_[outlines_[pattern].first], &pieces_[outlines_[pattern].last] + 1};
  }
  std::string_view literal(const Piece& piece) const { return {bytes_.data() + piece.offset, piece.size}; }

  // Takes time in the text's length, times the pattern's if it nearly matches all over.
  bool matches(uint32_t pattern, std::string_view text, Interrupt& interrupt) const;

  // By the head and the tail alone.
  bool may_match(uint32_t pattern, std::string_view text, Interrupt& interrupt) const {
    return !cut_ends(outlines_[pattern], text, interrupt).empty();
  }

  size_t memory() const {
    return bytes_.capacity() + pieces_.capacity() * sizeof(Piece) + outlines_.capacity() * sizeof(Outline);
  }

 private:
  static constexpr size_t kNowhere = SIZE_MAX;

  // The first four are indexes of pieces. Without a %, `middle` and `tail` are past the last.
  struct Outline {
    uint32_t first;
    uint32_t middle;
    uint32_t tail;
    uint32_t last;
    uint32_t tail_characters;
    uint32_t least_bytes;
  };

  // What the head and the tail leave of a text.
  struct Between {
    size_t from;
    size_t to;

    bool empty() const { return from == kNowhere; }
  };

  Between cut_ends(const Outline& outline, std::string_view text, Interrupt& interrupt) const;

  // These take and give offsets in the text, or kNowhere.
  size_t skip(std::string_view text, size_t at, size_t characters, Interrupt& interrupt) const;
  size_t start_of_last(std::string_view text, size_t from, size_t characters, Interrupt& interrupt) const;
  size_t after_literals(const Piece* piece, const Piece* end, std::string_view text, size_t at,
                        Interrupt& interrupt) const;
  size_t after_first_place(const Piece* piece, const Piece* end, std::string_view text, size_t at,
                           Interrupt& interrupt) const;

  Encoding encoding_;
  Buffer<char> bytes_;  // The literals, with a word of zeros after them.
  Buffer<Piece> pieces_;
  Buffer<Outline> outlines_;
};

}  // namespace rk::matcher
