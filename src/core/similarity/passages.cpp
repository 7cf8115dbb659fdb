// With windows of 3, a = "xabcdy" and b = "abcd": the windows abc and bcd of a link to those of b. Only abc
// has different symbols before it on the two sides, so only it starts a match, which is extended to abcd.
// Tested against brute force in test/unit/similarity/passages_test.cpp.
#include "core/similarity/passages.h"

#include <algorithm>

#include "core/similarity/common_run.h"
#include "core/similarity/limits.h"
#include "core/similarity/radix_sort.h"
#include "core/similarity/window_links.h"

namespace rk::similarity {
namespace {

// Finding a passage's place in the texts reads about this many characters.
constexpr size_t kWorkPerPassage = 64;

// In symbols, each start counted within its own text.
struct Match {
  uint32_t in_a;
  uint32_t in_b;
  uint32_t length;
};

// Works on the symbols of b followed by those of a, both at least a window long.
template <class Symbol>
class Matcher {
 public:
  Matcher(std::span<const Symbol> symbols, size_t b_size, size_t window, Interrupt& interrupt)
      : symbols_(symbols.data()),
        b_{0, static_cast<uint32_t>(b_size)},
        a_{b_.end, static_cast<uint32_t>(symbols.size())},
        window_(window),
        interrupt_(interrupt),
        links_(symbols.size()) {}

  Buffer<Match> run(OutputBudget budget) {
    const Range both[] = {b_, a_};
    link_windows(symbols_, both, window_, links_.data(), interrupt_);
    if (!find_all()) {
      matches_.clear();
      link_to_first_in_b();
      cover(a_, budget);
      link_b_to_first_in_a();
      cover(b_, budget);
    }
    const auto by_starts = [](const Match& match) { return uint64_t{match.in_a} << 32 | match.in_b; };
    matches_.resize(sort_distinct(matches_.data(), matches_.size(), by_starts, interrupt_));
    return std::move(matches_);
  }

 private:
  bool is_in_a(uint32_t link) const { return link >= a_.begin && link != kNoLink; }
  uint32_t last_window(Range text) const { return text.end - window_; }

  template <class Work>
  void for_each_window(Range text, Work&& work) {
    interrupt_.in_slices(last_window(text) - text.begin + 1, [&](size_t from, size_t to) {
      for (uint32_t start = text.begin + from; start < text.begin + to; ++start) work(start, links_[start]);
    });
  }

  // Records the whole match around two equal windows.
  Match add_match(uint32_t in_a, uint32_t in_b) {
    const Symbol *from_a = symbols_ + in_a, *from_b = symbols_ + in_b;
    const uint32_t before = common_run_before(from_a, from_b, std::min(in_a - a_.begin, in_b), interrupt_);
    const uint32_t onward = common_run(from_a, from_b, std::min(a_.end - in_a, b_.end - in_b), interrupt_);
    matches_.push_back({in_a - a_.begin - before, in_b - before, before + onward});
    return matches_.back();
  }

  // Visits every pair of equal windows, or gives up. There are no more pairs than symbols in matches, so the
  // allowance bounds the time too. Either way, each window of a is left linked to the last equal one in b.
  bool find_all() {
    const size_t allowance = kAllMatchesFactor * a_.end;
    size_t total_length = 0;
    for_each_window(a_, [&](uint32_t in_a, uint32_t& link) {
      if (is_in_a(link)) link = links_[link];
      for (uint32_t in_b = link; in_b != kNoLink && total_length <= allowance; in_b = links_[in_b]) {
        const bool starts_match = in_a == a_.begin || in_b == 0 || symbols_[in_a - 1] != symbols_[in_b - 1];
        if (starts_match) total_length += add_match(in_a, in_b).length;
        interrupt_.advance();
      }
    });
    return total_length <= allowance;
  }

  // The first occurrences themselves keep kNoLink.
  void link_to_first_in_b() {
    for (const Range text : {b_, a_}) {
      for_each_window(text, [&](uint32_t, uint32_t& link) {
        if (link != kNoLink && links_[link] != kNoLink) link = links_[link];
      });
    }
  }

  void link_b_to_first_in_a() {
    for_each_window(a_, [&](uint32_t in_a, uint32_t first_in_b) {
      if (first_in_b != kNoLink && links_[first_in_b] == kNoLink) links_[first_in_b] = in_a;
    });
    for_each_window(b_, [&](uint32_t, uint32_t& link) {
      if (link < b_.end) link = links_[link];
    });
  }

  // The last linked window that holds the symbol at `position`, or else the first after it, or kNoLink.
  uint32_t window_to_cover(Range text, uint32_t position) {
    const uint32_t earliest = position - std::min<size_t>(position - text.begin, window_ - 1);
    for (uint32_t start = std::min(position, last_window(text)) + 1; start-- > earliest;
         interrupt_.advance()) {
      if (links_[start] != kNoLink) return start;
    }
    for (uint32_t start = position + 1; start <= last_window(text); ++start, interrupt_.advance()) {
      if (links_[start] != kNoLink) return start;
    }
    return kNoLink;
  }

  // The windows of `text` are linked to the other text. The budget is a copy, since both covers may find the
  // same matches; here it only bounds the time.
  void cover(Range text, OutputBudget budget) {
    for (uint32_t covered = text.begin; covered < text.end;) {
      const uint32_t start = window_to_cover(text, covered);
      if (start == kNoLink) return;
      const Match match = is_in_a(start) ? add_match(start, links_[start]) : add_match(links_[start], start);
      budget.spend(match.length);
      covered = text.begin + (is_in_a(start) ? match.in_a : match.in_b) + match.length;
      interrupt_.advance();
    }
  }

  const Symbol* const symbols_;
  const Range b_;
  const Range a_;
  const size_t window_;
  Interrupt& interrupt_;
  LargeArray<uint32_t> links_;
  Buffer<Match> matches_;
};

Buffer<Match> find_matches(const Symbols& b_then_a, size_t window, OutputBudget budget,
                           Interrupt& interrupt) {
  return b_then_a.visit([&](auto symbols) {
    const size_t b_size = b_then_a.count_of_first();
    if (std::min(b_size, symbols.size() - b_size) < window) return Buffer<Match>();
    return Matcher(symbols, b_size, window, interrupt).run(budget);
  });
}

}  // namespace

Buffer<Passage> shared_passages(std::string_view a, std::string_view b, int64_t min_length, Reading reading,
                                Interrupt& interrupt) {
  const size_t window = checked_size("min_length", min_length, 1, kMaxInputBytes);
  OutputBudget budget(a.size() + b.size());
  const Buffer<Match> matches = find_matches(Symbols(b, a, reading, interrupt), window, budget, interrupt);
  Buffer<Passage> passages;
  if (matches.empty()) return passages;

  const Locator in_a(a, reading, interrupt), in_b(b, reading, interrupt);
  passages.reserve(matches.size());
  for (const Match& match : matches) {
    const Excerpt text = in_a.excerpt(match.in_a, match.length);
    budget.spend(text.size);
    passages.push_back({text.start, in_b.excerpt(match.in_b, 1).start, text.length, text.offset, text.size});
    interrupt.advance(kWorkPerPassage);
  }
  return passages;
}

}  // namespace rk::similarity
