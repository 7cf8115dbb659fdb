// FastCDC's Gear hash and its step of several bytes, but not its skipping, which makes each cut depend on the
// one before, so that an edit can shift a long run of them. Here a cut depends only on the bytes just before
// it.
//
//   marks (^), with a minimum size of 4   .....^.^..^......^...
//   cuts                                       |           |
//
// The second and third marks are too close to the mark before. Tested against the definition in
// test/unit/similarity/chunks_test.cpp.
#include "core/similarity/chunks.h"

#include <algorithm>
#include <utility>

#include "core/hash/polynomial.h"
#include "core/hash/rolling.h"
#include "core/similarity/limits.h"

namespace rk::similarity {
namespace {

using hash::kGear;

// Finds the places where the Gear hash of the bytes before is below a threshold.
class MarkScanner {
 public:
  MarkScanner(std::string_view data, uint64_t threshold)
      : bytes_(reinterpret_cast<const uint8_t*>(data.data())), threshold_(threshold) {}

  size_t position() const { return position_; }
  uint64_t hash() const { return hash_; }

  // Moves to the next mark and returns true, or to `end` if none is that near.
  bool advance_to_mark(size_t end) {
    const uint8_t *at = bytes_ + position_, *const stop = bytes_ + end;
    uint64_t hash = hash_;
    for (; stop - at >= kStride && skip_stride(at, hash); at += kStride) {
    }
    bool is_mark = false;
    while (at < stop && !is_mark) {
      hash = 2 * hash + kGear[*at++];
      is_mark = hash < threshold_;
    }
    position_ = at - bytes_;
    hash_ = hash;
    return is_mark;
  }

 private:
  static constexpr ptrdiff_t kStride = 16;

  // Rolls `hash` over a stride and returns true, unless that holds a mark.
  bool skip_stride(const uint8_t* at, uint64_t& hash) const {
    uint64_t rolled = hash;
#pragma GCC unroll 16
    for (ptrdiff_t i = 0; i < kStride; ++i) {
      rolled = 2 * rolled + kGear[at[i]];
      if (rolled < threshold_) [[unlikely]] {
        return false;
      }
    }
    hash = rolled;
    return true;
  }

  const uint8_t* const bytes_;
  const uint64_t threshold_;
  size_t position_ = 0;
  uint64_t hash_ = 0;
};

// Decides which marks are cuts: those with a clear run before them.
class Spacing {
 public:
  explicit Spacing(size_t min_size) : min_size_(min_size) {}

  bool admits(size_t position, uint64_t hash) {
    // Text that every record of a file repeats can be a mark. Counted each time, it would block every cut.
    const bool is_repeat = hash == last_hash_ && position - last_mark_ < min_size_;
    last_hash_ = hash;
    last_mark_ = position;
    return !is_repeat && position - std::exchange(last_counted_, position) >= min_size_;
  }

 private:
  const size_t min_size_;
  uint64_t last_hash_ = UINT64_MAX;
  size_t last_mark_ = 0;
  size_t last_counted_ = 0;
};

}  // namespace

Buffer<Chunk> chunks(std::string_view data, int64_t average_size, Interrupt& interrupt) {
  const size_t average = checked_size("average_size", average_size, kMinAverageChunk, kMaxAverageChunk);
  check_input_size(data.size());
  const size_t min_size = average / 4, max_size = average * 8;

  // With x marks in an average chunk, x * exp(-x / 4) have a clear run before them. That is 1 for x = 1.43.
  MarkScanner scanner(data, UINT64_MAX / (100 * average) * 143);
  Spacing spacing(min_size);
  Buffer<Chunk> found;
  for (size_t start = 0; start < data.size();) {
    const size_t limit = std::min(data.size(), start + max_size), from = scanner.position();
    const bool at_mark = scanner.advance_to_mark(std::min(limit, from + Interrupt::kUnitsPerPoll));
    const size_t end = scanner.position();
    interrupt.advance(end - from);
    if ((at_mark && spacing.admits(end, scanner.hash()) && end - start >= min_size) || end == limit) {
      const uint64_t hash = hash::polynomial(data.substr(start, end - start), interrupt);
      found.push_back({static_cast<uint32_t>(start), static_cast<uint32_t>(end - start), hash});
      start = end;
    }
  }
  return found;
}

}  // namespace rk::similarity
