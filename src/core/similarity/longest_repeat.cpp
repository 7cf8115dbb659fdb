// A binary search on the length, with three short cuts. The answer for a prefix is the first length to try. A
// length that repeats shows how long the answer is at least and at most. And a longer repeat lies where the
// shorter ones do, so later tries skip the rest of the text.
//
// In "banana", length 1 marks the five windows of "anana", and following the links of "ana" shows a repeat of
// 3. So the answer is from 3 to 5, and only "anana" is read again. Tested in
// test/unit/similarity/repeats_test.cpp.
#include "core/similarity/longest_repeat.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/similarity/common_run.h"
#include "core/similarity/symbols.h"
#include "core/similarity/window_links.h"

namespace rk::similarity {
namespace {

constexpr size_t kPrefixShare = 16;

struct Found {
  size_t start = 0;
  size_t length = 0;
};

template <class Symbol>
class Search {
 public:
  // A repeat of `known_length` exists, unless that is 0.
  Search(std::span<const Symbol> symbols, size_t known_length, Interrupt& interrupt)
      : symbols_(symbols),
        interrupt_(interrupt),
        links_(symbols.size()),
        repeated_(LargeArray<uint64_t>::resident(symbols.size() / 64 + 1, interrupt)),
        at_least_(known_length),
        at_most_(symbols.size() - 1) {
    ranges_.push_back({0, static_cast<uint32_t>(symbols.size())});
  }

  Found run() {
    try_length(std::max<size_t>(at_least_, 1));
    while (best_.length < at_most_) {
      if (best_.length < at_least_) try_length(at_least_);
      if (at_least_ < at_most_) try_length(std::min(2 * at_least_, (at_least_ + at_most_ + 1) / 2));
    }
    return best_;
  }

 private:
  void try_length(size_t length) {
    link_windows(symbols_.data(), ranges_.span(), length, links_.data(), interrupt_);
    const Found chain = mark_repeated_windows(length);
    if (chain.length == 0) {
      at_most_ = length - 1;
      return;
    }
    const Symbol* later = symbols_.data() + chain.start;
    const size_t earlier_start = links_[chain.start];
    const Symbol* earlier = symbols_.data() + earlier_start;
    at_least_ =
        std::max(at_least_, common_run_before(later, earlier, earlier_start, interrupt_) +
                                common_run(later, earlier, symbols_.size() - chain.start, interrupt_));
    keep_marked_windows(length);
  }

  // Returns the longest chain of consecutive windows that link to consecutive windows.
  Found mark_repeated_windows(size_t length) {
    Found longest, chain;
    for (const Range range : ranges_) {
      interrupt_.advance();
      if (range.end - range.begin < length) continue;
      interrupt_.in_slices(range.end - range.begin - length + 1, [&](size_t from, size_t to) {
        for (size_t start = range.begin + from; start < range.begin + to; ++start) {
          const uint32_t link = links_[start];
          if (link == kNoLink) continue;
          repeated_[start / 64] |= uint64_t{1} << start % 64;
          repeated_[link / 64] |= uint64_t{1} << link % 64;
          const bool continues =
              chain.length > 0 && start == chain.start + chain.length && link == links_[start - 1] + 1;
          chain = continues ? Found{chain.start, chain.length + 1} : Found{start, 1};
          if (chain.length > longest.length) longest = chain;
        }
      });
    }
    return longest;
  }

  // Narrows the ranges to the marked windows, and clears the marks. A repeat that is longer by n symbols
  // would have marked n + 1 windows in a row.
  void keep_marked_windows(size_t length) {
    ranges_.clear();
    size_t in_a_row = 0, max_in_a_row = 0;
    for (size_t word = 0; word < repeated_.size(); ++word) {
      for (uint64_t bits = std::exchange(repeated_[word], 0); bits != 0; bits &= bits - 1) {
        const auto start = static_cast<uint32_t>(word * 64 + std::countr_zero(bits));
        const auto end = static_cast<uint32_t>(start + length);
        if (ranges_.empty() || ranges_.back().end < start) {
          in_a_row = 0;
          ranges_.push_back({start, start});
        }
        in_a_row = ranges_.back().end + 1 == end ? in_a_row + 1 : 1;
        max_in_a_row = std::max(max_in_a_row, in_a_row);
        ranges_.back().end = end;
      }
      interrupt_.advance(64);
    }
    best_ = {ranges_[0].begin, length};
    at_most_ = std::min(at_most_, length + max_in_a_row - 1);
  }

  const std::span<const Symbol> symbols_;
  Interrupt& interrupt_;
  LargeArray<uint32_t> links_;
  LargeArray<uint64_t> repeated_;  // A bit for each start of a window.
  Buffer<Range> ranges_;           // Every repeat of best_.length or more lies within one.
  Found best_;
  size_t at_least_;
  size_t at_most_;
};

template <class Symbol>
Found longest_repeat_in(std::span<const Symbol> symbols, Interrupt& interrupt) {
  if (symbols.size() < 2) return {};
  const Found in_prefix = longest_repeat_in(symbols.first(symbols.size() / kPrefixShare), interrupt);
  return Search<Symbol>(symbols, in_prefix.length, interrupt).run();
}

}  // namespace

std::string_view longest_repeat(std::string_view document, Encoding encoding, Interrupt& interrupt) {
  const Found found = Symbols(document, {encoding}, interrupt).visit([&](auto symbols) {
    return longest_repeat_in(symbols, interrupt);
  });
  if (found.length == 0) return document.substr(0, 0);
  const Excerpt excerpt = Locator(document, {encoding}, interrupt).excerpt(found.start, found.length);
  return document.substr(excerpt.offset, excerpt.size);
}

}  // namespace rk::similarity
