#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/search/needles/verifier.h"

namespace rk::search {

// The filter for lists of words, addresses or names: short needles of many lengths, from a small alphabet.
// A vector test finds the runs of that alphabet in the text, and only positions inside them are hashed.
//
//   text      user=42 disconnected (timeout)      needles of six or more lower-case letters
//   alphabet  1111....111111111111..1111111.
//   hashed    ........1111111.......11......
//
// The hash of an anchor picks a word of eight lanes. A lane is a byte, and says what the needles with that
// hash have at one place in or after the anchor. So one look-up tests more bytes of a long needle than the
// shortest has.
//
// Host names use most of the bytes of a log, but each holds a dot. Where all needles share such a separator,
// the anchors are put just before it, and only the positions just before one are hashed.
//
// Short runs are the most common. Where only a few needles are short, a position with no room for a long one
// is hashed only if byte shuffles, as in NibbleFilter, find the head of a short one there.
//
// SearchProperty.RunFilterAlone checks it.
class RunFilter {
 public:
  static constexpr size_t kMinLength = 4;
  static constexpr size_t kMaxLength = 8;
  static constexpr size_t kLanes = 8;

  // A separator is among so many bytes from the start of the anchor.
  static constexpr size_t kSeparatorReach = 8;
  static constexpr char kNoSeparator = 0;

  // Where the lanes start and end, counted from the start of an anchor of this length.
  static constexpr size_t first_lane(size_t length) { return length - 3; }
  static constexpr size_t reach(size_t length) { return first_lane(length) + kLanes; }

  // A lane has this bit clear if it allows the byte, and is zero if a needle has ended before it.
  static constexpr uint8_t lane_bit(uint8_t byte) { return 1U << byte % 8; }

  // The alphabet is a bit for each high nibble in a table of low nibbles. Control characters and bytes beyond
  // ASCII share one.
  static constexpr uint8_t alphabet_bit(uint8_t byte) {
    return byte >= 32 && byte < 128 ? 1U << byte / 16 : 1;
  }

  static size_t word_count(size_t needles) { return std::bit_ceil(std::max<size_t>(512, needles * 2 / 3)); }

  using Table = std::array<uint8_t, 16>;

  // What else must hold at a position in a run.
  enum class Condition : uint8_t { kNone, kSeparator, kLongRunOrHead };

  // The needles shorter than `long_run`. For each of their first bytes, the buckets that allow a low nibble.
  struct Heads {
    static constexpr size_t kBytes = 3;
    static constexpr size_t kMaxAnchorLength = 5;
    alignas(16) std::array<Table, kBytes> buckets{};
    size_t long_run = 0;
  };

  using Kernel = bool (*)(const RunFilter&, const AnchorTable&, Verifier&, size_t from, size_t to);

  // Punctuation that every needle holds, or kNoSeparator.
  static char shared_separator(const NeedleList& needles, Interrupt& interrupt);

  // The part of a needle to take its anchor from. It keeps the separator within reach, and fills most lanes.
  static std::string_view anchor_range(std::string_view needle, size_t length, char separator);

  RunFilter(const NeedleList& needles, const AnchorTable& table, char separator, Interrupt& interrupt);

  // See Group::scan.
  bool scan(const AnchorTable& table, Verifier& verifier, size_t from, size_t to) const {
    return kernel_(*this, table, verifier, from, to);
  }

  // Verifies the needles at a position whose own lanes allow these lane bits. True means stop scanning.
  bool stops_at(const AnchorTable& table, Verifier& verifier, size_t position, uint64_t lane_bits) const;

  uint8_t separator() const { return separator_; }
  const Heads& heads() const { return heads_; }
  const Table& alphabet() const { return alphabet_; }
  const uint64_t* words() const { return words_.data(); }
  unsigned shift() const { return shift_; }

  // The high bits pick the word. Shifting the factor pushes the bytes after the anchor out of the product.
  static uint64_t hash(uint64_t bytes, size_t length) { return bytes * (kHeadFactor << 8 * (8 - length)); }

  size_t memory() const { return (words_.capacity() + own_words_.capacity()) * sizeof(uint64_t); }

 private:
  bool find_heads(const NeedleList& needles, const AnchorTable& table, Interrupt& interrupt);

  Heads heads_;
  alignas(16) Table alphabet_{};
  Buffer<uint64_t> words_;
  Buffer<uint64_t> own_words_;  // The lanes of each needle alone, in the order of the table.
  unsigned shift_;
  char separator_;
  Kernel kernel_;
};

}  // namespace rk::search
