// Two passes over the windows' hashes. The first fills a small filter that tells which may occur twice. Only
// those enter the second pass's table, so neither unique nor monotonous text needs a large one.
#include "core/similarity/window_links.h"

#include <algorithm>
#include <random>
#include <utility>

#include "core/hash/rolling.h"
#include "core/similarity/common_run.h"
#include "core/similarity/large_array.h"

namespace rk::similarity {
namespace {

using hash::RollingHash;

// Windows are hashed, and their memory is asked for, this many ahead of being used.
constexpr size_t kBatch = 128;

// From the hash's high bits. Filter bits and tags come from its low ones.
size_t place_of(uint64_t hash, size_t places) { return hash::uint128{hash << 3} * places >> 64; }

// Two Bloom filters, interleaved so that a hash touches one word. It has no false negatives.
class RepeatFilter {
 public:
  RepeatFilter(size_t windows, Interrupt& interrupt)
      : cells_(LargeArray<Cell>::resident(windows / kWindowsPerCell + 1, interrupt)) {}

  void prefetch(uint64_t hash) const { __builtin_prefetch(&cell_of(hash)); }

  // Returns whether this made the hash a repeated one.
  bool add(uint64_t hash) {
    Cell& cell = cell_of(hash);
    const Cell before = cell;
    const uint32_t bits = bits_of(hash);
    const uint32_t twice = before.twice | (bits & -uint32_t{(before.once & bits) == bits});
    cell = {before.once | bits, twice};
    return twice != before.twice;
  }

  bool may_repeat(uint64_t hash) const { return (cell_of(hash).twice & bits_of(hash)) == bits_of(hash); }

 private:
  static constexpr size_t kWindowsPerCell = 4;

  struct Cell {
    uint32_t once;
    uint32_t twice;
  };

  static uint32_t bits_of(uint64_t hash) {
    return 1U << (hash & 31) | 1U << (hash >> 5 & 31) | 1U << (hash >> 10 & 31);
  }
  Cell& cell_of(uint64_t hash) const { return cells_[place_of(hash, cells_.size())]; }

  LargeArray<Cell> cells_;
};

// Where each distinct window was last seen. Open addressing, and it does not grow.
class LastSeenTable {
 public:
  LastSeenTable(size_t expected, Interrupt& interrupt)
      : slots_(LargeArray<Slot>::resident(expected + expected / 2 + 2 * kBatch, interrupt)) {}

  bool has_room_for_batch() const { return used_ + kBatch <= slots_.size() - slots_.size() / 8; }

  void prefetch(uint64_t hash) const { __builtin_prefetch(&slots_[place_of(hash, slots_.size())]); }

  // Records `start`, and returns the start that it replaces: one for which is_equal holds, or kNoLink.
  template <class IsEqual>
  uint32_t exchange(uint64_t hash, uint32_t start, IsEqual&& is_equal) {
    const auto tag = static_cast<uint32_t>(hash);
    for (size_t place = place_of(hash, slots_.size());; place = place + 1 < slots_.size() ? place + 1 : 0) {
      Slot& slot = slots_[place];
      if (slot.start_plus_one == 0) {
        slot = {tag, start + 1};
        ++used_;
        return kNoLink;
      }
      if (slot.tag == tag && is_equal(slot.start_plus_one - 1)) {
        return std::exchange(slot.start_plus_one, start + 1) - 1;
      }
    }
  }

 private:
  struct Slot {
    uint32_t tag;
    uint32_t start_plus_one;
  };

  LargeArray<Slot> slots_;
  size_t used_ = 0;
};

template <class Symbol>
class Linker {
 public:
  Linker(const Symbol* symbols, std::span<const Range> ranges, size_t length, uint64_t base,
         Interrupt& interrupt)
      : symbols_(symbols),
        ranges_(ranges),
        length_(length),
        rolling_(length, base),
        interrupt_(interrupt),
        filter_(count_windows(), interrupt) {}

  // Returns about how many distinct windows will pass the filter.
  size_t fill_filter() {
    size_t repeated = 0;
    for_each_batch([&](uint32_t, std::span<const uint64_t> hashes) {
      for (const uint64_t hash : hashes) repeated += filter_.add(hash);
      return true;
    });
    return repeated + repeated / 8;
  }

  // Returns false if `expected` proves too low.
  bool link(size_t expected, uint32_t* links) {
    LastSeenTable table(expected, interrupt_);
    return for_each_batch([&](uint32_t first, std::span<const uint64_t> hashes) {
      if (!table.has_room_for_batch()) return false;
      std::fill_n(links + first, hashes.size(), kNoLink);
      uint32_t passed[kBatch];
      size_t count = 0;
      for (size_t i = 0; i < hashes.size(); ++i) {
        passed[count] = i;
        count += filter_.may_repeat(hashes[i]);
      }
      for (size_t i = 0; i < count; ++i) table.prefetch(hashes[passed[i]]);
      for (size_t i = 0; i < count; ++i) {
        const uint32_t start = first + passed[i];
        links[start] =
            table.exchange(hashes[passed[i]], start, [&](uint32_t other) { return verify(start, other); });
      }
      return true;
    });
  }

 private:
  size_t windows_in(Range range) const {
    return range.end - range.begin >= length_ ? range.end - range.begin - length_ + 1 : 0;
  }

  size_t count_windows() {
    size_t windows = 0;
    for (const Range range : ranges_) {
      windows += windows_in(range);
      interrupt_.advance();
    }
    return windows;
  }

  // Calls work(start of the first window, hashes) until it returns false, and returns whether it never did.
  template <class Work>
  bool for_each_batch(Work&& work) {
    uint64_t hashes[kBatch];
    for (const Range range : ranges_) {
      interrupt_.advance();
      const size_t windows = windows_in(range);
      if (windows == 0) continue;
      RollingHash::Cursor<Symbol> cursor(rolling_, symbols_ + range.begin, interrupt_);
      for (size_t done = 0; done < windows; done += kBatch) {
        const size_t count = std::min(kBatch, windows - done);
        for (size_t i = 0; i < count; ++i) filter_.prefetch(hashes[i] = cursor.next());
        if (!work(range.begin + done, std::span(hashes, count))) return false;
        interrupt_.advance(count);
      }
    }
    return true;
  }

  // Inside a long repeat, each pair of windows follows the pair before, and only one symbol is new.
  bool verify(uint32_t start, uint32_t other) {
    const size_t known = start == verified_start_ + 1 && other == verified_other_ + 1 ? length_ - 1 : 0;
    const size_t rest = length_ - known;
    if (common_run(symbols_ + start + known, symbols_ + other + known, rest, interrupt_) < rest) return false;
    verified_start_ = start;
    verified_other_ = other;
    return true;
  }

  const Symbol* const symbols_;
  const std::span<const Range> ranges_;
  const size_t length_;
  const RollingHash rolling_;
  Interrupt& interrupt_;
  RepeatFilter filter_;
  uint32_t verified_start_ = 0;  // The last pair that was equal. A window equals itself.
  uint32_t verified_other_ = 0;
};

}  // namespace

uint64_t secret_base() {
  static const uint64_t base = [] {
    std::random_device device;
    return std::uniform_int_distribution<uint64_t>(hash::kBase / 2, hash::kBase)(device);
  }();
  return base;
}

template <class Symbol>
void link_windows(const Symbol* symbols, std::span<const Range> ranges, size_t length, uint32_t* links,
                  Interrupt& interrupt, uint64_t base) {
  Linker<Symbol> linker(symbols, ranges, length, base, interrupt);
  size_t expected = linker.fill_filter();
  while (!linker.link(expected, links)) expected = 2 * expected + kBatch;
}

template void link_windows(const uint8_t*, std::span<const Range>, size_t, uint32_t*, Interrupt&, uint64_t);
template void link_windows(const uint32_t*, std::span<const Range>, size_t, uint32_t*, Interrupt&, uint64_t);

}  // namespace rk::similarity
