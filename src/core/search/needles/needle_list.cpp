#include "core/search/needles/needle_list.h"

#include <bit>
#include <string>

#include "core/hash/polynomial.h"
#include "core/search/needles/byte_compare.h"

namespace rk::search {
namespace {

// Finds, for strings offered in order, the latest earlier one with the same bytes.
class RepeatFinder {
 public:
  RepeatFinder(std::span<const std::string_view> strings, Interrupt& interrupt) : strings_(strings) {
    slots_.assign(std::bit_ceil(2 * strings.size()), Slot{kNoNeedle, 0}, interrupt);
  }

  uint32_t previous_equal(uint32_t index, Interrupt& interrupt) {
    const std::string_view string = strings_[index];
    const uint64_t hash = hash::polynomial(string, interrupt);
    const auto tag = static_cast<uint32_t>(hash);
    for (size_t at = hash >> 32;; ++at) {
      Slot& slot = slots_[at & (slots_.size() - 1)];
      interrupt.advance();
      if (slot.index == kNoNeedle || (slot.tag == tag && equal(strings_[slot.index], string, interrupt))) {
        const uint32_t previous = slot.index;
        slot = {index, tag};
        return previous;
      }
    }
  }

 private:
  struct Slot {
    uint32_t index;
    uint32_t tag;
  };

  static bool equal(std::string_view left, std::string_view right, Interrupt& interrupt) {
    return left.size() == right.size() &&
           equal_extent(left.data(), right.data(), left.size(), interrupt) == left.size();
  }

  std::span<const std::string_view> strings_;
  Buffer<Slot, 32> slots_;
};

}  // namespace

void refuse_text(size_t size) {
  throw LimitExceeded("haystack of " + std::to_string(size) + " bytes exceeds the limit of " +
                      std::to_string(kMaxBytes) + " bytes");
}

size_t checked_total_bytes(std::span<const std::string_view> needles, Interrupt& interrupt) {
  size_t total = 0;
  for (const std::string_view needle : needles) {
    total += needle.size();
    interrupt.advance();
  }
  if (total > kMaxBytes) {
    throw LimitExceeded("needles of " + std::to_string(total) + " bytes in all exceed the limit of " +
                        std::to_string(kMaxBytes) + " bytes");
  }
  return total;
}

void check_needle_count(size_t count) {
  if (count > kMaxNeedles) {
    throw LimitExceeded(std::to_string(count) + " needles exceed the limit of " +
                        std::to_string(kMaxNeedles));
  }
}

NeedleList::NeedleList(std::span<const std::string_view> needles, std::span<const std::string_view> spellings,
                       Interrupt& interrupt)
    : has_spellings_(!spellings.empty()) {
  check_needle_count(needles.size());
  bytes_.reserve(checked_total_bytes(needles, interrupt));
  offsets_.reserve(needles.size() + 1);
  offsets_.push_back(0);
  RepeatFinder needle_repeats(needles, interrupt);
  RepeatFinder spelling_repeats(spellings, interrupt);
  for (uint32_t index = 0; index < needles.size(); ++index) {
    const std::string_view needle = needles[index];
    interrupt.advance();
    if (needle.empty()) {
      (needle.data() == nullptr ? has_null_ : has_empty_) = true;
    } else if (!has_spellings_ || spelling_repeats.previous_equal(index, interrupt) == kNoNeedle) {
      if (const uint32_t previous = needle_repeats.previous_equal(index, interrupt); previous != kNoNeedle) {
        if (next_equal_.empty()) next_equal_.assign(needles.size(), kNoNeedle, interrupt);
        next_equal_[previous] = index;
      } else {
        bytes_.append(needle, interrupt);
        longest_ = std::max(longest_, needle.size());
        ++distinct_;
      }
    }
    offsets_.push_back(bytes_.size());
  }
}

}  // namespace rk::search
