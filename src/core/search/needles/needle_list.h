#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/base/buffer.h"

namespace rk::search {

// Offsets and indexes are held in 32 bits.
inline constexpr size_t kMaxNeedles = 10'000'000;
inline constexpr size_t kMaxBytes = INT32_MAX;

[[noreturn]] void refuse_text(size_t size);

// These three throw LimitExceeded past those bounds.
void check_needle_count(size_t count);
size_t checked_total_bytes(std::span<const std::string_view> needles, Interrupt& interrupt);
inline void check_text_size(size_t size) {
  if (size > kMaxBytes) refuse_text(size);
}

inline constexpr uint32_t kNoNeedle = UINT32_MAX;

// An occurrence of a needle: the offset of its first byte, and the needle's index.
struct Hit {
  uint32_t start;
  uint32_t needle;
};

using Hits = Buffer<Hit, 64>;

// The caller's needles, copied, under the caller's indexes. Only the first of equal needles is searched for:
// the others read as empty here, and next_equal() leads to them.
class NeedleList {
 public:
  // A needle whose data() is null is SQL's NULL. `spellings` is empty, or gives each needle as it was before
  // its case was folded. A needle that repeats an earlier spelling is then left out altogether.
  NeedleList(std::span<const std::string_view> needles, std::span<const std::string_view> spellings,
             Interrupt& interrupt);

  uint32_t size() const { return offsets_.size() - 1; }
  std::string_view operator[](uint32_t index) const {
    return {bytes_.data() + offsets_[index], offsets_[index + 1] - offsets_[index]};
  }

  // The next higher index with the same bytes, or kNoNeedle.
  uint32_t next_equal(uint32_t index) const { return next_equal_.empty() ? kNoNeedle : next_equal_[index]; }

  bool has_null() const { return has_null_; }
  bool has_empty() const { return has_empty_; }
  bool has_equal_needles() const { return !next_equal_.empty(); }
  bool has_spellings() const { return has_spellings_; }

  // These three count only the needles that are searched for.
  size_t distinct() const { return distinct_; }
  size_t longest() const { return longest_; }
  size_t total_bytes() const { return bytes_.size(); }

  size_t memory() const {
    return bytes_.capacity() + (offsets_.capacity() + next_equal_.capacity()) * sizeof(uint32_t);
  }

 private:
  Buffer<char> bytes_;
  Buffer<uint32_t> offsets_;
  Buffer<uint32_t> next_equal_;
  size_t distinct_ = 0;
  size_t longest_ = 0;
  bool has_null_ = false;
  bool has_empty_ = false;
  bool has_spellings_;
};

}  // namespace rk::search
