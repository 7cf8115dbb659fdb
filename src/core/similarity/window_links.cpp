// One table of all windows would miss the cache and the TLB at every step once the text is long. So the
// windows are dealt by hash into partitions, each partition is linked in a table that stays in the cache, and
// a last walk along the text collects the links and verifies them. Memory is read and written in streams
// throughout.
//
//   text, with windows of 2   a b a b a b
//   links                     - - 0 1 2
//
// Tested, with forced collisions too, in test/unit/similarity/repeats_test.cpp.
#include "core/similarity/window_links.h"

#include <algorithm>
#include <cassert>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/base/buffer.h"
#include "core/hash/rolling.h"
#include "core/similarity/common_run.h"
#include "core/similarity/large_array.h"

namespace rk::similarity {
namespace {

using hash::RollingHash;

// The processor follows only a few streams by itself. This many entries ahead is the next cache line.
constexpr size_t kLookAhead = 16;

// Small partitions are quickest to link, but dealing slows down beyond some number of streams. There are more
// only where a partition would outgrow the second-level cache.
constexpr size_t kSmallPartition = 2048;
constexpr size_t kQuickStreams = 256;
constexpr size_t kLargePartition = size_t{1} << 16;

// The entries and symbols of so many stay in the last cache.
constexpr size_t kCachedWindows = size_t{4} << 20;

size_t partitions_for(size_t windows) {
  return std::max(std::min(windows / kSmallPartition + 1, kQuickStreams), windows / kLargePartition);
}

// Which entry last had each tag, within one partition at a time. Open addressing.
class LastEntryTable {
 public:
  LastEntryTable(size_t expected_tags, Interrupt& interrupt)
      : slots_(LargeArray<Slot>::resident(4 * expected_tags + 4, interrupt)) {}

  // Replaces the tag in each of entries[begin, end) by the index of the last one before it with that tag, or
  // by kNoLink. Partitions must come in order: that is what makes the slots of earlier ones free.
  void link(uint32_t* entries, uint32_t begin, uint32_t end, Interrupt& interrupt) {
    size_t used = 0;
    for (uint32_t index = begin; index < end;) {
      if (used > slots_.size() / 2) grow(begin, interrupt);
      const uint32_t steps = std::min({size_t{end - index}, slots_.size() / 4, Interrupt::kUnitsPerPoll});
      const std::span<Slot> slots(slots_.data(), slots_.size());
      for (const uint32_t stop = index + steps; index < stop; ++index) {
        __builtin_prefetch(&slots[home_of(entries[index + kLookAhead], slots)]);
        const uint32_t tag = entries[index];
        Slot& slot = slot_for(tag, begin, slots);
        const bool is_new = slot.index_plus_one <= begin;
        entries[index] = is_new ? kNoLink : slot.index_plus_one - 1;
        slot = {tag, index + 1};
        used += is_new;
      }
      interrupt.advance(steps);
    }
  }

 private:
  struct Slot {
    uint32_t tag;
    uint32_t index_plus_one;
  };

  static size_t home_of(uint32_t tag, std::span<Slot> slots) { return uint64_t{tag} * slots.size() >> 32; }

  static Slot& slot_for(uint32_t tag, uint32_t begin, std::span<Slot> slots) {
    size_t place = home_of(tag, slots);
    while (slots[place].index_plus_one > begin && slots[place].tag != tag) {
      if (++place == slots.size()) place = 0;
    }
    return slots[place];
  }

  void grow(uint32_t begin, Interrupt& interrupt) {
    auto doubled = LargeArray<Slot>::resident(2 * slots_.size(), interrupt);
    for (const Slot slot : slots_.span()) {
      if (slot.index_plus_one > begin) slot_for(slot.tag, begin, {doubled.data(), doubled.size()}) = slot;
      interrupt.advance();
    }
    slots_ = std::move(doubled);
  }

  LargeArray<Slot> slots_;
};

template <class Symbol>
class Linker {
 public:
  Linker(const Symbol* symbols, std::span<const Range> ranges, size_t length, uint64_t base,
         Interrupt& interrupt)
      : symbols_(symbols), ranges_(ranges), length_(length), rolling_(length, base), interrupt_(interrupt) {}

  void run(uint32_t* links) {
    size_t windows = 0;
    for_each_range([&](uint32_t, size_t count) { windows += count; });
    const size_t partitions = partitions_for(windows);
    entries_ = LargeArray<uint32_t>::resident(windows + kLookAhead, interrupt_);
    next_entry_.assign(partitions, 0, interrupt_);

    measure_partitions(links);
    deal_tags(links);
    LastEntryTable table(windows / partitions, interrupt_);
    uint32_t begin = 0;
    for (uint32_t& next : next_entry_) {
      table.link(entries_.data(), begin, next, interrupt_);
      std::swap(begin, next);
    }
    collect_links(links);
  }

 private:
  // On a window's entry: its hash is also that of an earlier, different window.
  static constexpr uint32_t kHasRivals = uint32_t{1} << 31;

  // Calls work(start of the first window, number of windows).
  template <class Work>
  void for_each_range(Work&& work) {
    for (const Range range : ranges_) {
      if (range.end - range.begin >= length_) work(range.begin, range.end - range.begin - length_ + 1);
      interrupt_.advance();
    }
  }

  // Calls work(start, hash).
  template <class Work>
  void for_each_hash(Work work) {
    for_each_range([&](uint32_t first, size_t count) {
      RollingHash::Cursor<Symbol> cursor(rolling_, symbols_ + first, interrupt_);
      interrupt_.in_slices(count, [&](size_t from, size_t to) {
        for (size_t start = first + from; start < first + to; ++start) work(start, cursor.next());
      });
    });
  }

  // The partition comes from a hash's high bits, and the tag from its low ones. Hashing twice is cheaper than
  // keeping the tags until their places are known.
  void measure_partitions(uint32_t* partition_of) {
    for_each_hash([=, sizes = next_entry_.data(), count = next_entry_.size()](size_t start, uint64_t hash) {
      const auto partition = static_cast<uint32_t>((hash >> 32) * count >> (hash::kModulusBits - 32));
      partition_of[start] = partition;
      ++sizes[partition];
    });
    uint32_t total = 0;
    for (uint32_t& size : next_entry_) total += std::exchange(size, total);
  }

  void deal_tags(const uint32_t* partition_of) {
    for_each_hash([=, next = next_entry_.data(), entries = entries_.data()](size_t start, uint64_t hash) {
      uint32_t* entry = entries + next[partition_of[start]]++;
      __builtin_prefetch(entry + kLookAhead);
      *entry = static_cast<uint32_t>(hash);
    });
  }

  // `links` comes in holding each window's partition. An entry that has been read is given its window's
  // start, for the entry that points to it.
  void collect_links(uint32_t* links) {
    uint32_t *const next = next_entry_.data(), *const entries = entries_.data();
    const bool is_large = entries_.size() > kCachedWindows;
    for_each_range([&](uint32_t first, size_t count) {
      interrupt_.in_slices(count, [&](size_t from, size_t to) {
        for (uint32_t start = first + from; start < first + to; ++start) {
          if (is_large && start + 2 * kLookAhead < first + count) prefetch_earlier_windows(links + start);
          uint32_t* entry = entries + next[links[start]]++;
          __builtin_prefetch(entry + kLookAhead);
          uint32_t link = std::exchange(*entry, start);
          if (link != kNoLink) {
            __builtin_prefetch(entries + link + kLookAhead);
            link = entries[link];
            if ((link & kHasRivals) != 0 || !verify(start, link)) [[unlikely]] {
              link = link_among_rivals(start, link & ~kHasRivals);
              *entry |= kHasRivals;
            }
          }
          links[start] = link;
        }
      });
    });
  }

  // A short window comes again by chance, anywhere in the text. It takes two fetches to find where, so each
  // starts some windows ahead. The guess is wrong if a window between is of the same partition.
  // GCC would drop a call to it, as having no effect.
  [[gnu::always_inline]] void prefetch_earlier_windows(const uint32_t* partitions) const {
    const auto link_of = [&](size_t ahead) { return entries_[next_entry_[partitions[ahead]]]; };
    if (const uint32_t link = link_of(2 * kLookAhead); link != kNoLink) __builtin_prefetch(&entries_[link]);
    if (const uint32_t link = link_of(kLookAhead); link != kNoLink && entries_[link] < ranges_.back().end)
      __builtin_prefetch(symbols_ + entries_[link]);
  }

  // `last` is the window before `start` with the same hash. Its rivals pass on to `start`.
  [[gnu::noinline]] uint32_t link_among_rivals(uint32_t start, uint32_t last) {
    std::vector<uint32_t> rivals = std::move(rivals_[last]);
    rivals_.erase(last);
    rivals.push_back(last);
    uint32_t link = kNoLink;
    const auto equal = std::ranges::find_if(rivals, [&](uint32_t rival) { return verify(start, rival); });
    if (equal != rivals.end()) {
      link = *equal;
      rivals.erase(equal);
    }
    interrupt_.advance(rivals.size());
    rivals_[start] = std::move(rivals);
    return link;
  }

  // Inside a long repeat, each pair of windows follows the pair before, and only one symbol is new.
  bool verify(uint32_t start, uint32_t other) {
    const bool follows = start == verified_start_ + 1 && other == verified_other_ + 1;
    const bool is_equal =
        follows ? symbols_[start + length_ - 1] == symbols_[other + length_ - 1]
                : common_run(symbols_ + start, symbols_ + other, length_, interrupt_) == length_;
    if (is_equal) {
      verified_start_ = start;
      verified_other_ = other;
    }
    return is_equal;
  }

  const Symbol* const symbols_;
  const std::span<const Range> ranges_;
  const size_t length_;
  const RollingHash rolling_;
  Interrupt& interrupt_;
  LargeArray<uint32_t> entries_;  // One for each window: by partition, and within it in the text's order.
  Buffer<uint32_t, kQuickStreams> next_entry_;  // Of each partition.
  size_t verified_start_ = 0;                   // The last pair that was equal. A window equals itself.
  size_t verified_other_ = 0;
  // For the latest window of a hash, the latest of each different window with that hash. Nearly always empty.
  std::unordered_map<uint32_t, std::vector<uint32_t>> rivals_;
};

}  // namespace

template <class Symbol>
void link_windows(const Symbol* symbols, std::span<const Range> ranges, size_t length, uint32_t* links,
                  Interrupt& interrupt, uint64_t base) {
  assert(std::ranges::adjacent_find(ranges, [](Range left, Range right) { return left.end > right.begin; }) ==
         ranges.end());
  Linker<Symbol>(symbols, ranges, length, base, interrupt).run(links);
}

template void link_windows(const uint8_t*, std::span<const Range>, size_t, uint32_t*, Interrupt&, uint64_t);
template void link_windows(const uint32_t*, std::span<const Range>, size_t, uint32_t*, Interrupt&, uint64_t);

}  // namespace rk::similarity
