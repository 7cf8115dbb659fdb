#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <vector>

#include "core/base/encoding.h"
#include "core/search/plan/group.h"
#include "core/search/set/automaton.h"
#include "core/search/set/shared_part.h"
#include "core/search/set/sorting.h"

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
  bool occurs_in(std::string_view text, Interrupt& interrupt) const {
    const Outcome outcome = filter_row(text, nullptr, interrupt);
    return outcome == Outcome::kTooCostly ? occurs_in_blocks(text, interrupt) : outcome == Outcome::kFound;
  }

  // Fills `block` with the next stretch, from block.end on. False once the text is exhausted.
  bool next_block(std::string_view text, Block& block, Interrupt& interrupt) const {
    if (block.end >= text.size()) return false;
    block.hits.clear();
    block.automaton = nullptr;
    if (block.end == 0 && filter_row(text, &block.hits, interrupt) == Outcome::kScanned) {
      block.end = text.size();
    } else {
      fill_block(text, block, interrupt);
    }
    sort_by(block.hits.begin(), block.hits.end(), interrupt, [](Hit hit) { return hit.start; });
    return true;
  }

  // For a caller with a fallback of its own. Appends the hits that start in [from, to), which is at most a
  // block, in no order. Gives up with false, and only some of them, after comparing about so many candidates.
  bool try_block(std::string_view text, size_t from, size_t to, size_t candidates, Hits& hits,
                 Interrupt& interrupt) const {
    Verifier verifier(needles_, text, from, to, &hits, candidates * Verifier::kWorkPerCandidate, interrupt);
    for (const Group& group : groups_) {
      if (text.size() <= kMinBlockBytes ? group.scan_whole(verifier)
                                        : group.scan(verifier, from, to, interrupt))
        return false;
    }
    return true;
  }

  // How many starts a block covers.
  size_t block_bytes() const { return block_bytes_; }

  bool has_automaton() const { return automaton_.load(std::memory_order_acquire) != nullptr; }
  size_t memory() const;

 private:
  // Small enough that all groups find the block in the cache, and that a first hit ends the search soon.
  static constexpr size_t kMinBlockBytes = 8192;

  // What the automaton costs to run and to build, in the verifier's units.
  static constexpr size_t kWorkPerTextByte = 32;
  static constexpr size_t kWorkPerNeedleByte = 64;

  enum class Outcome : uint8_t { kScanned, kFound, kTooCostly };

  // A short cut for one block and no gate, where the loops of the general case can take as long as the
  // scan. Anything else is too costly for it.
  Outcome filter_row(std::string_view text, Hits* hits, Interrupt& interrupt) const {
    if (gate_ != nullptr || text.size() > kMinBlockBytes) return Outcome::kTooCostly;
    if (in_all_needles_ != nullptr && !in_all_needles_->may_be_in(text)) return Outcome::kScanned;
    if (shared_part_ != nullptr) {
      if (const Outcome outcome = filter_by_part(text, 0, text.size(), hits, interrupt);
          outcome != Outcome::kTooCostly)
        return outcome;
    }
    Verifier verifier(needles_, text, 0, text.size(), hits, text.size() * kWorkPerTextByte, interrupt);
    for (const Group& group : groups_) {
      if (group.scan_whole(verifier))
        return verifier.is_over_budget() ? Outcome::kTooCostly : Outcome::kFound;
    }
    return Outcome::kScanned;
  }

  void fill_block(std::string_view text, Block& block, Interrupt& interrupt) const;
  Outcome filter_by_part(std::string_view text, size_t from, size_t to, Hits* hits,
                         Interrupt& interrupt) const;
  void add_gate(const Plan& plans, Interrupt& interrupt);
  Outcome filter_block(std::string_view text, size_t from, size_t to, Hits* hits, Interrupt& interrupt) const;
  bool occurs_in_blocks(std::string_view text, Interrupt& interrupt) const;
  bool automaton_finds_any(std::string_view text, size_t from, size_t to, Interrupt& interrupt) const;
  const Automaton& automaton(Interrupt& interrupt) const;

  NeedleList needles_;
  Encoding encoding_;
  size_t block_bytes_;
  std::vector<Group> groups_;

  // Short needles need slow filters, and many groups. If those of the first groups each have a rare byte, a
  // set of these bytes lets most texts skip them.
  std::unique_ptr<NeedleSet> gate_;
  size_t gated_groups_ = 0;
  std::unique_ptr<SharedPart> shared_part_;
  const ByteFilter* in_all_needles_ = nullptr;  // For that part, or for a lone needle.
  size_t places_per_kilobyte_ = 0;  // Looking around more places of the part costs more than a scan.

  // The excess verification work that is still cheaper than building the automaton.
  mutable std::atomic<ptrdiff_t> credit_;
  mutable std::atomic<const Automaton*> automaton_ = nullptr;
  mutable std::unique_ptr<Automaton> owned_automaton_;
  mutable std::mutex automaton_mutex_;
};

}  // namespace rk::search
