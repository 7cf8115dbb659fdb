#include "core/similarity/overlap.h"

#include <algorithm>
#include <cassert>

#include "core/hash/rolling.h"
#include "core/similarity/common_run.h"
#include "core/similarity/limits.h"
#include "core/similarity/radix_sort.h"
#include "core/similarity/window_links.h"

namespace rk::similarity {
namespace {

using Values = std::span<const int64_t>;

// `values` if they ascend already, or else a sorted, distinct copy that is kept in `storage`.
Values as_set(Values values, LargeArray<int64_t>& storage, Interrupt& interrupt) {
  check_input_size(values.size_bytes());
  if (values.empty()) return values;
  size_t descents = 0;
  interrupt.in_slices(values.size() - 1, [&](size_t from, size_t to) {
    size_t in_slice = 0;
    for (size_t i = from; i < to; ++i) in_slice += values[i] >= values[i + 1];
    descents += in_slice;
  });
  if (descents == 0) return values;
  storage = LargeArray<int64_t>(values.size());
  interrupt.in_slices(values.size(), [&](size_t from, size_t to) {
    std::copy(values.data() + from, values.data() + to, storage.data() + from);
  });
  return {storage.data(), sort_distinct(storage.data(), storage.size(), SignedOrder(), interrupt)};
}

Overlap overlap_of_sets(Values a, Values b, Interrupt& interrupt) {
  assert(std::ranges::is_sorted(a) && std::ranges::is_sorted(b));
  size_t in_a = 0, in_b = 0, shared = 0;
  while (in_a < a.size() && in_b < b.size()) {
    const size_t steps = std::min({a.size() - in_a, b.size() - in_b, Interrupt::kUnitsPerPoll});
    for (size_t step = 0; step < steps; ++step) {
      const int64_t from_a = a[in_a], from_b = b[in_b];
      shared += from_a == from_b;
      in_a += from_a <= from_b;
      in_b += from_b <= from_a;
    }
    interrupt.advance(steps);
  }
  return {a.size(), b.size(), shared};
}

// Short texts need short grams to have any in common. Long ones share short grams by chance.
size_t gram_for(size_t shorter, size_t longer) {
  constexpr size_t kLeast = 2, kMost = 12;
  size_t gram = kLeast;
  while (gram < kMost && 2 * (gram + 1) * (gram + 1) <= longer) ++gram;
  return std::min(gram, (shorter + 1) / 2);
}

// Pairs each gram of the second text with an equal one of the first, as long as one is left.
template <class Symbol>
size_t count_pairs(std::span<const Symbol> symbols, uint32_t border, size_t gram, Interrupt& interrupt) {
  constexpr size_t kLookAhead = 32;
  const Range texts[] = {{0, border}, {border, uint32_t(symbols.size())}};
  LargeArray<uint32_t> links(symbols.size());
  link_windows(symbols.data(), texts, gram, links.data(), interrupt);
  // Each link in turn gives way to the number of such grams of the first text that are still unpaired.
  size_t pairs = 0;
  for (const Range& text : texts) {
    for (size_t start = text.begin; start + gram <= text.end; ++start, interrupt.advance()) {
      if (start + kLookAhead < links.size() && links[start + kLookAhead] != kNoLink)
        __builtin_prefetch(&links[links[start + kLookAhead]]);
      const uint32_t unpaired = links[start] == kNoLink ? 0 : links[links[start]];
      const bool is_paired = start >= border && unpaired > 0;
      links[start] = unpaired + (start < border) - is_paired;
      pairs += is_paired;
    }
  }
  return pairs;
}

template <class Symbol>
bool holds(std::span<const Symbol> whole, std::span<const Symbol> part, Interrupt& interrupt) {
  const hash::RollingHash hash(part.size(), hash::secret_base());
  const uint64_t wanted = hash::RollingHash::Cursor<Symbol>(hash, part.data(), interrupt).next();
  hash::RollingHash::Cursor<Symbol> windows(hash, whole.data(), interrupt);
  for (size_t start = 0; start + part.size() <= whole.size(); ++start, interrupt.advance()) {
    if (windows.next() == wanted &&
        common_run(&whole[start], part.data(), part.size(), interrupt) == part.size())
      return true;
  }
  return false;
}

template <class Symbol>
Overlap overlap_of_grams(std::span<const Symbol> symbols, size_t border, Interrupt& interrupt) {
  const std::span<const Symbol> a = symbols.first(border), b = symbols.subspan(border);
  if (a.empty() || b.empty()) return {a.size(), b.size(), 0};
  const auto [shorter, longer] = a.size() <= b.size() ? std::pair(a, b) : std::pair(b, a);
  const size_t gram = gram_for(shorter.size(), longer.size());
  const size_t most = shorter.size() - gram + 1;
  size_t pairs = most;
  if (common_run(shorter.data(), longer.data(), shorter.size(), interrupt) < shorter.size()) {
    pairs = count_pairs(symbols, border, gram, interrupt);
    // A text that differs can still have all the grams, in another order. It must not score as a copy does.
    pairs -= pairs == most && !holds(longer, shorter, interrupt);
  }
  return {a.size() - gram + 1, b.size() - gram + 1, pairs};
}

}  // namespace

Overlap overlap(Values a, Values b, Interrupt& interrupt) {
  LargeArray<int64_t> sorted_a, sorted_b;
  return overlap_of_sets(as_set(a, sorted_a, interrupt), as_set(b, sorted_b, interrupt), interrupt);
}

Overlap overlap(std::string_view a, std::string_view b, Reading reading, Interrupt& interrupt) {
  const Symbols both(a, b, reading, interrupt);
  return both.visit(
      [&](auto symbols) { return overlap_of_grams(symbols, both.count_of_first(), interrupt); });
}

}  // namespace rk::similarity
