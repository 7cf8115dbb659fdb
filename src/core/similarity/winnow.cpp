#include "core/similarity/winnow.h"

#include <algorithm>

#include "core/base/buffer.h"
#include "core/hash/rolling.h"
#include "core/similarity/limits.h"
#include "core/similarity/radix_sort.h"

namespace rk::similarity {
namespace {

[[gnu::noinline]] void double_size(LargeArray<int64_t>& values, Interrupt& interrupt) {
  LargeArray<int64_t> doubled(2 * values.size());
  interrupt.in_slices(values.size(), [&](size_t from, size_t to) {
    std::copy(values.data() + from, values.data() + to, doubled.data() + from);
  });
  values = std::move(doubled);
}

// The minimum of each window of hashes, whenever it differs from the one before. Robust winnowing's rule for
// ties chooses among equal hashes, so it needs no code where positions are not kept.
//
// Hashes are taken in blocks of one window. A window is a suffix of one block and a prefix of the next, which
// gives its minimum without a branch (van Herk's method). With windows of 3:
//
//   hashes               5 2 7 | 6 9 1
//   minima of suffixes   2 2 7 |
//   minima of prefixes         | 6 6 1
//   windows              2, then min(2, 6) = 2, min(7, 6) = 6, and 1
//
// Tested against the definition in test/unit/similarity/winnow_test.cpp.
template <class Symbol>
LargeArray<int64_t> window_minima(std::span<const Symbol> symbols, size_t gram, size_t window,
                                  Interrupt& interrupt) {
  if (symbols.empty()) return {};
  gram = std::min(gram, symbols.size());
  const size_t grams = symbols.size() - gram + 1;
  window = std::min(window, grams);

  hash::RollingHash::Cursor<Symbol> hashes(hash::RollingHash(gram), symbols.data(), interrupt);
  Buffer<uint64_t, 64> block;
  block.resize(window + 1);
  uint64_t* const suffix_minimum = block.data();
  suffix_minimum[window] = UINT64_MAX;
  uint64_t last = UINT64_MAX;
  for (size_t i = 0; i < window; ++i) last = std::min(last, suffix_minimum[i] = hashes.next());

  // A quarter above the expected density of 2 / (window + 1).
  LargeArray<int64_t> minima(grams * 5 / (2 * window + 2) + window + 1);
  minima[0] = static_cast<int64_t>(last);
  size_t count = 1;
  for (size_t done = window; done < grams; done += window) {
    if (count + window > minima.size()) double_size(minima, interrupt);
    int64_t* const out = minima.data();
    uint64_t minimum = UINT64_MAX;
    for (size_t i = window; i-- > 1;) suffix_minimum[i] = minimum = std::min(minimum, suffix_minimum[i]);
    uint64_t prefix_minimum = UINT64_MAX;
    for (size_t i = 0, end = std::min(window, grams - done); i < end; ++i) {
      const uint64_t hash = hashes.next();
      suffix_minimum[i] = hash;
      prefix_minimum = std::min(prefix_minimum, hash);
      minimum = std::min(prefix_minimum, uint64_t{suffix_minimum[i + 1]});
      out[count] = static_cast<int64_t>(minimum);
      count += minimum != last;
      last = minimum;
    }
    interrupt.advance(window);
  }
  minima.truncate(count);
  return minima;
}

}  // namespace

LargeArray<int64_t> winnow(std::string_view document, int64_t gram, int64_t guarantee, Reading reading,
                           Interrupt& interrupt) {
  checked_size("gram", gram, 1, kMaxGuarantee);
  const size_t window = checked_size("guarantee", guarantee, gram, kMaxGuarantee) - gram + 1;
  LargeArray<int64_t> minima = Symbols(document, reading, interrupt).visit([&](auto symbols) {
    return window_minima(symbols, gram, window, interrupt);
  });
  minima.truncate(sort_distinct(minima.data(), minima.size(), SignedOrder(), interrupt));
  return minima;
}

}  // namespace rk::similarity
