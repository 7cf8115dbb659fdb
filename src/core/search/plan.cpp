#include "core/search/plan.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/search/nibble_filter.h"
#include "core/search/window_bits.h"

namespace rk::search {
namespace {

// Costs are in cycles, measured roughly. That of a pass is spread over the bytes of a typical row.
constexpr double kPassCost = 0.1;
constexpr double kShuffleCost = 0.02;
constexpr double kNarrowProbeCost = 1.1;
constexpr double kWideProbeCost = 1.5;
constexpr double kSurpriseCost = 40;
constexpr double kLookupCost = 5;
constexpr double kComparisonCost = 40;

// Longer needles count as this long.
constexpr size_t kLengths = kMaxAnchorBytes;

// The chance that two bytes of the needles are equal, which stands in for that of a needle's and the text's.
double byte_agreement(const NeedleList& needles) {
  constexpr size_t kSampledNeedles = 256;
  constexpr size_t kSampledBytes = 32;
  // A small sample leans on what is usual for text.
  constexpr double kUsualAgreement = 0.05;
  constexpr double kUsualPairs = 100;
  std::array<uint16_t, 256> counts{};
  size_t bytes = 0;
  size_t equal_pairs = 0;
  for (size_t index = 0; index < needles.size(); index += needles.size() / kSampledNeedles + 1) {
    for (const char byte : needles[index].substr(0, kSampledBytes)) {
      equal_pairs += counts[uint8_t(byte)]++;
      ++bytes;
    }
  }
  return (equal_pairs + kUsualAgreement * kUsualPairs) / (bytes * (bytes - 1.0) / 2 + kUsualPairs);
}

struct Choice {
  double cost = std::numeric_limits<double>::infinity();
  size_t anchor_length = 0;
  size_t stride = 0;
};

class CostModel {
 public:
  explicit CostModel(double agreement) {
    equal_[0] = 1;
    for (size_t length = 1; length <= kLengths; ++length) equal_[length] = equal_[length - 1] * agreement;
  }

  Choice best_filter(size_t needles, size_t shortest) const {
    Choice best;
    const auto consider = [&](double filter_cost, size_t anchor_length, size_t stride) {
      const double cost = kPassCost + filter_cost + needles * equal_[anchor_length] * kComparisonCost;
      if (cost < best.cost) best = {cost, anchor_length, stride};
    };
    if (needles <= NibbleFilter::kMaxNeedles) {
      for (size_t length = std::min<size_t>(shortest, 3);
           length <= std::min(shortest, NibbleFilter::kMaxLength); ++length) {
        consider(nibble_cost(needles, length), length, 0);
      }
    }
    if (needles <= NibbleFilter::kBuckets && best.cost < kPassCost + kNarrowProbeCost / 4) return best;
    for (size_t stride = 1; stride <= std::min(shortest, WindowFilter::kMaxStride); ++stride) {
      const size_t widest = shortest - stride + 1;
      for (const size_t window : {std::min(widest, WindowFilter::kNarrowWindow), widest}) {
        consider(window_cost(window, stride, window_pass_rate(needles, window, stride)), window + stride - 1,
                 stride);
      }
    }
    return best;
  }

 private:
  double nibble_cost(size_t needles, size_t length) const {
    constexpr double kNibbleAgreement = 0.085;
    const bool both_nibbles = length <= NibbleFilter::kMaxLengthWithHighNibbles;
    const double buckets = std::min(needles, NibbleFilter::kBuckets);
    const double sharing = needles / buckets;
    const double agreement = both_nibbles && sharing < 2 ? equal_[1] : std::max(equal_[1], kNibbleAgreement);
    // Close to 1 - (1 - agreement)^sharing.
    const double allowed = sharing * agreement / (1 + (sharing - 1) * agreement * 0.6);
    double pass_rate = buckets;
    for (size_t at = 0; at < length; ++at) pass_rate *= std::min(1.0, allowed);
    return kShuffleCost * length * (both_nibbles ? 2 : 1) +
           std::min(1.0, pass_rate) * (kSurpriseCost + kLookupCost);
  }

  double window_pass_rate(size_t needles, size_t window, size_t stride) const {
    const double windows = needles * stride;
    const double load = windows / filter_words(needles, stride);
    const double filled = std::min(1.0, (load + 1) * kBitsPerPattern / 64);
    const double by_chance = load / kPatterns.size() + filled * filled * filled * filled;
    return std::min(1.0, windows * equal_[window] + by_chance);
  }

  // The chance that so many bytes in a row agree.
  std::array<double, kLengths + 1> equal_;
};

}  // namespace

double window_cost(size_t window, size_t stride, double pass_rate) {
  const double probe = window <= WindowFilter::kNarrowWindow ? kNarrowProbeCost : kWideProbeCost;
  return (probe + pass_rate * (kSurpriseCost + kLookupCost * stride)) / stride;
}

Plan plan_groups(const NeedleList& needles, Interrupt& interrupt) {
  std::array<size_t, kLengths + 1> counts{};
  interrupt.in_slices(needles.size(), [&](size_t from, size_t to) {
    for (size_t index = from; index < to; ++index) ++counts[std::min(needles[index].size(), kLengths)];
  });
  const CostModel model(byte_agreement(needles));

  // The cheapest way to cover the needles from each length up: its first group, and its whole cost.
  struct Cover {
    GroupPlan first;
    double cost;
  };
  std::array<Cover, kLengths + 2> covers;
  covers[kLengths + 1] = {{SIZE_MAX, SIZE_MAX, 0, 0}, 0};
  for (size_t shortest = kLengths; shortest > 0; --shortest) {
    Cover& cover = covers[shortest] = covers[shortest + 1];
    if (counts[shortest] == 0) continue;
    cover.cost = std::numeric_limits<double>::infinity();
    size_t members = 0;
    for (size_t longest = shortest; longest <= kLengths; ++longest) {
      if (counts[longest] == 0) continue;
      members += counts[longest];
      const Choice choice = model.best_filter(members, shortest);
      const Cover& rest = covers[longest + 1];
      if (choice.cost + rest.cost < cover.cost) {
        cover = {{shortest, rest.first.shortest, choice.anchor_length, choice.stride},
                 choice.cost + rest.cost};
      }
    }
  }
  Plan plan;
  for (size_t length = covers[1].first.shortest; length != SIZE_MAX; length = covers[length].first.beyond) {
    plan.push_back(covers[length].first);
  }
  return plan;
}

}  // namespace rk::search
