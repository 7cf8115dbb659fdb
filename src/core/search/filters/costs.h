// What the steps of the filters cost. Only speed depends on this.
#pragma once

#include <cstddef>

#include "core/search/filters/nibble_filter.h"
#include "core/search/filters/window_bits.h"

namespace rk::search {

// Costs are in cycles, measured roughly. That of a pass is spread over the bytes of a typical row.
inline constexpr double kPassCost = 0.15;
inline constexpr double kBytePairCost = 0.03;
inline constexpr double kShuffleCost = 0.025;
inline constexpr double kPairLookupCost = 0.035;
inline constexpr double kChunkCost = 0.17;
inline constexpr double kHeadsCost = 0.12;
inline constexpr double kRunProbeCost = 2.2;
inline constexpr double kNarrowProbeCost = 1.5;
inline constexpr double kWideProbeCost = 2;
inline constexpr double kFarProbeCost =
    1.5;  // More, for a filter too large to stay cached while rows stream by.
inline constexpr size_t kNearWords = size_t{1} << 15;
inline constexpr double kSurpriseCost = 40;
inline constexpr double kLookupCost = 5;
inline constexpr double kComparisonCost = 60;

// Each gives the cycles for a byte of text, when this share of a filter's look-ups passes.

inline double nibble_cost(size_t length, double pass_rate) {
  const size_t shuffles = length * (NibbleFilter::uses_high_nibbles(length) ? 2 : 1);
  return shuffles * kShuffleCost + pass_rate * (kSurpriseCost + kLookupCost);
}

inline double window_cost(size_t needles, size_t window, size_t stride, double pass_rate) {
  const double probe = (window <= WindowFilter::kNarrowWindow ? kNarrowProbeCost : kWideProbeCost) +
                       (filter_words(needles, stride) > kNearWords ? kFarProbeCost : 0);
  return (probe + pass_rate * (kSurpriseCost + kLookupCost * stride)) / stride;
}

}  // namespace rk::search
