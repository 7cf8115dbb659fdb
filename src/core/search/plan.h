// Divides the needles into groups by length, and chooses a filter for each. Every group is one pass over the
// text, but its anchors are no longer than its shortest needle. Only speed depends on the plan.
#pragma once

#include <cstddef>

#include "core/search/needle_list.h"

namespace rk::search {

struct GroupPlan {
  // The group holds the needles of at least `shortest` bytes that are shorter than `beyond`.
  size_t shortest;
  size_t beyond;
  size_t anchor_length;
  // Of a WindowFilter; 0 for a NibbleFilter.
  size_t stride;
};

using Plan = Buffer<GroupPlan, 4>;

// In order of length.
Plan plan_groups(const NeedleList& needles, Interrupt& interrupt);

// Cycles for each byte of text, when this share of the windows passes a WindowFilter.
double window_cost(size_t window, size_t stride, double pass_rate);

}  // namespace rk::search
