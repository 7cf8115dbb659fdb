#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "core/search/needles/needle_list.h"

namespace rk::search {

// The linear-time fallback: an Aho-Corasick automaton of the reversed needles. Run from right to left, its
// state at a position names the longest needle that starts there, and so all that do.
// It takes at most 13 bytes for each byte of the needles, and 4 for each needle.
class Automaton {
 public:
  Automaton(const NeedleList& needles, Interrupt& interrupt);

  // Replaces `hits` with the longest needle at each start in [from, to), in order of start.
  // Reads the text up to the length of the longest needle past `to`.
  void find_longest(std::string_view text, size_t from, size_t to, Hits& hits, Interrupt& interrupt) const;

  // The longest needle that is a proper prefix of this one, or kNoNeedle.
  uint32_t shorter(uint32_t needle) const { return shorter_[needle]; }

  size_t memory() const;

 private:
  static constexpr uint32_t kRoot = 0;

  uint32_t step(uint32_t state, uint8_t byte, Interrupt& interrupt) const;
  uint32_t add_child(uint32_t parent, uint8_t byte, Interrupt& interrupt);

  // States are numbered breadth first, so the children of s are first_child_[s] up to first_child_[s + 1].
  Buffer<uint32_t> first_child_;
  Buffer<uint8_t> label_;
  Buffer<uint32_t> failure_;
  Buffer<uint32_t> longest_;
  Buffer<uint32_t> shorter_;
  std::array<uint32_t, 256> from_root_{};
  size_t depth_;
};

}  // namespace rk::search
