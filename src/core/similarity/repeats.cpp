#include "core/similarity/repeats.h"

#include "core/similarity/limits.h"
#include "core/similarity/symbols.h"
#include "core/similarity/window_links.h"

namespace rk::similarity {
namespace {

// The entry of a first occurrence is kNoLink less the number of later ones, which is above every position.
constexpr bool is_first_occurrence(uint32_t entry) { return entry > kMaxInputBytes; }
constexpr uint32_t occurrences_of(uint32_t entry) { return kNoLink - entry + 1; }

// Points every later occurrence at the first, and counts it there.
void count_at_first_occurrences(LargeArray<uint32_t>& links, Interrupt& interrupt) {
  interrupt.in_slices(links.size(), [&](size_t from, size_t to) {
    for (size_t start = from; start < to; ++start) {
      const uint32_t previous = links[start];
      if (previous == kNoLink) continue;
      const uint32_t first = is_first_occurrence(links[previous]) ? previous : links[previous];
      links[start] = first;
      --links[first];
    }
  });
}

}  // namespace

Buffer<Repeat> repeats(std::string_view document, int64_t length, Encoding encoding, Interrupt& interrupt) {
  const size_t window = checked_size("length", length, 1, kMaxInputBytes);
  LargeArray<uint32_t> links;
  Symbols(document, {encoding}, interrupt).visit([&](auto symbols) {
    if (symbols.size() <= window) return;
    links = LargeArray<uint32_t>(symbols.size() - window + 1);
    const Range whole{0, static_cast<uint32_t>(symbols.size())};
    link_windows(symbols.data(), {&whole, 1}, window, links.data(), interrupt);
  });
  count_at_first_occurrences(links, interrupt);

  const Locator locator(document, {encoding}, interrupt);
  OutputBudget budget(document.size());
  Buffer<Repeat> found;
  interrupt.in_slices(links.size(), [&](size_t from, size_t to) {
    for (size_t start = from; start < to; ++start) {
      if (links[start] == kNoLink || !is_first_occurrence(links[start])) continue;
      const Excerpt fragment = locator.excerpt(start, window);
      budget.spend(fragment.size);
      found.push_back({fragment.start, occurrences_of(links[start]), fragment.offset, fragment.size});
    }
  });
  return found;
}

}  // namespace rk::similarity
