#include "core/similarity/overlap.h"

#include <algorithm>
#include <cassert>

#include "core/similarity/limits.h"
#include "core/similarity/radix_sort.h"
#include "core/similarity/winnow.h"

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

}  // namespace

Overlap overlap(Values a, Values b, Interrupt& interrupt) {
  LargeArray<int64_t> sorted_a, sorted_b;
  return overlap_of_sets(as_set(a, sorted_a, interrupt), as_set(b, sorted_b, interrupt), interrupt);
}

Overlap overlap(std::string_view a, std::string_view b, Reading reading, Interrupt& interrupt) {
  const LargeArray<int64_t> of_a = winnow(a, kDefaultGram, kDefaultGuarantee, reading, interrupt);
  const LargeArray<int64_t> of_b = winnow(b, kDefaultGram, kDefaultGuarantee, reading, interrupt);
  return overlap_of_sets(of_a.span(), of_b.span(), interrupt);
}

}  // namespace rk::similarity
