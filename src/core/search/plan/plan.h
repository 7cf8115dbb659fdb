// Divides the needles into groups by length, and chooses a filter for each. Every group is one pass over the
// text, but its anchors are no longer than its shortest needle. Only speed depends on the plan.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/search/needles/byte_statistics.h"
#include "core/search/needles/needle_list.h"

namespace rk::search {

enum class FilterKind : uint8_t { kBytes, kNibbles, kPairs, kRuns, kWindows };

struct GroupPlan {
  // The group holds the needles of at least `shortest` bytes that are shorter than `beyond`.
  size_t shortest;
  size_t beyond;
  FilterKind filter;
  size_t anchor_length;
  size_t stride;   // For kWindows.
  char separator;  // For kRuns.
  double filter_cost;

  bool holds(size_t needle_length) const { return needle_length >= shortest && needle_length < beyond; }
};

using Plan = Buffer<GroupPlan, 4>;

// Whether a plan may use a RunFilter, and with which separator.
struct RunOptions {
  bool are_allowed;
  char separator;
};

// In order of length.
Plan plan_groups(const NeedleList& needles, const ByteStatistics& statistics, RunOptions runs,
                 Interrupt& interrupt);

}  // namespace rk::search
