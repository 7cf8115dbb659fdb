#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <variant>
#include <vector>

#include "core/base/encoding.h"
#include "core/search/automaton.h"
#include "core/search/nibble_filter.h"
#include "core/search/window_filter.h"

namespace rk::search {

// The hits that start in one stretch of a text, in order of start. They may start inside a character.
struct Block {
  size_t end = 0;
  Hits hits;
  // If set, `hits` has only the longest needle at each start, and this leads to the others.
  const Automaton* automaton = nullptr;

  uint32_t shorter(uint32_t needle) const {
    return automaton != nullptr ? automaton->shorter(needle) : kNoNeedle;
  }
};

// Compiled needles. Several threads may search with one set at once.
//
// A search takes time linear in the text plus, once in the life of the set, the needles. Filters and
// verification do the work until they cost more than an automaton would; only then is that built.
class NeedleSet {
 public:
  // See NeedleList for the first two arguments.
  NeedleSet(std::span<const std::string_view> needles, std::span<const std::string_view> spellings,
            Encoding encoding, Interrupt& interrupt);

  const NeedleList& needles() const { return needles_; }
  Encoding encoding() const { return encoding_; }

  // Whether the bytes of a needle that is not empty occur anywhere.
  bool occurs_in(std::string_view text, Interrupt& interrupt) const;

  // Fills `block` with the next stretch, from block.end on. False once the text is exhausted.
  bool next_block(std::string_view text, Block& block, Interrupt& interrupt) const;

  // How many starts a block covers.
  size_t block_bytes() const { return block_bytes_; }

  bool has_automaton() const { return automaton_.load(std::memory_order_acquire) != nullptr; }
  size_t memory() const;

 private:
  struct Group {
    AnchorTable table;
    std::variant<NibbleFilter, WindowFilter> filter;
    size_t max_anchor_offset;
  };

  enum class Outcome : uint8_t { kScanned, kFound, kTooCostly };

  Outcome filter_block(std::string_view text, size_t from, size_t to, Hits* hits, Interrupt& interrupt) const;
  bool automaton_finds_any(std::string_view text, size_t from, size_t to, Interrupt& interrupt) const;
  const Automaton& automaton(Interrupt& interrupt) const;

  NeedleList needles_;
  Encoding encoding_;
  size_t block_bytes_;
  std::vector<Group> groups_;

  // The excess verification work that is still cheaper than building the automaton.
  mutable std::atomic<ptrdiff_t> credit_;
  mutable std::atomic<const Automaton*> automaton_ = nullptr;
  mutable std::unique_ptr<Automaton> owned_automaton_;
  mutable std::mutex automaton_mutex_;
};

}  // namespace rk::search
