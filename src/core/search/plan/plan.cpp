#include "core/search/plan/plan.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/search/filters/costs.h"
#include "core/search/filters/nibble_filter.h"
#include "core/search/filters/pair_filter.h"
#include "core/search/filters/run_filter.h"
#include "core/search/filters/window_bits.h"

namespace rk::search {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();

// Longer needles count as this long.
constexpr size_t kLengths = kMaxAnchorBytes;

// A plan for a group, and what it costs with verification.
struct Choice {
  GroupPlan plan;
  double cost;
};

class CostModel {
 public:
  CostModel(const ByteStatistics& statistics, RunOptions runs) : runs_(runs) {
    // A text that is searched for so few different bytes, such as DNA, has no others.
    constexpr double kTinyAlphabetAgreement = 0.25;
    const double agreement = statistics.agreement();
    const double in_alphabet = agreement > kTinyAlphabetAgreement ? 1 : statistics.alphabet_frequency();
    equal_[0] = in_runs_[0] = 1;
    for (size_t length = 1; length <= kLengths; ++length) {
      equal_[length] = equal_[length - 1] * agreement;
      in_runs_[length] = in_runs_[length - 1] * in_alphabet;
    }
  }

  Choice best_filter(size_t needles, size_t shortest, size_t beyond) const {
    Choice best{{}, kNever};
    const auto consider = [&](FilterKind filter, size_t anchor_length, size_t stride, double filter_cost) {
      // The lanes of a RunFilter spare most comparisons, and its own cost counts the others.
      const double comparisons = filter == FilterKind::kRuns ? 0 : needles * equal_[anchor_length];
      const double cost = kPassCost + filter_cost + comparisons * kComparisonCost;
      if (cost < best.cost)
        best = {{shortest, beyond, filter, anchor_length, stride, separator(anchor_length), filter_cost},
                cost};
    };
    if (needles == 1) {
      // The rarest bytes of an anchor agree less often than its others.
      const double pass_rate = equal_[std::min<size_t>(shortest, 2)] / 8;
      consider(FilterKind::kBytes, shortest, 0, kBytePairCost + pass_rate * kSurpriseCost);
    }
    for (size_t length = std::min<size_t>(shortest, 3);
         needles <= NibbleFilter::kMaxNeedles && length <= std::min(shortest, NibbleFilter::kMaxLength);
         ++length) {
      consider(FilterKind::kNibbles, length, 0, nibble_cost(length, nibble_pass_rate(needles, length)));
    }
    if (has_pair_filter_ && needles > PairFilter::kBuckets && needles <= PairFilter::kMaxNeedles) {
      for (size_t length = PairFilter::kMinLength; length <= std::min(shortest, PairFilter::kMaxLength);
           ++length) {
        consider(FilterKind::kPairs, length, 0,
                 length * kPairLookupCost + pair_pass_rate(needles, length) * (kSurpriseCost + kLookupCost));
      }
    }
    if (suits_runs(needles, shortest) && kPassCost + kChunkCost < best.cost) {
      const size_t length = std::min(shortest, RunFilter::kMaxLength);
      consider(FilterKind::kRuns, length, 0, run_cost(needles, length));
    }
    for (size_t stride = std::min(shortest, WindowFilter::kMaxStride);
         stride > 0 && kPassCost + kNarrowProbeCost / stride < best.cost; --stride) {
      const size_t widest = shortest - stride + 1;
      for (const size_t window : {std::min(widest, WindowFilter::kNarrowWindow), widest}) {
        consider(FilterKind::kWindows, window + stride - 1, stride,
                 window_cost(needles, window, stride, window_pass_rate(needles, window, stride)));
      }
    }
    return best;
  }

 private:
  // Long needles allow strides, which skip as much of any text. Runs of digits, say, skip nothing in a text
  // of numbers. A separator breaks up such texts, and the windows of a large list are too many for the cache.
  bool suits_runs(size_t needles, size_t shortest) const {
    constexpr size_t kLargeList = 20'000;
    const size_t max_shortest = runs_.separator != RunFilter::kNoSeparator || needles >= kLargeList ? 12 : 8;
    return runs_.are_allowed && shortest >= RunFilter::kMinLength && shortest <= max_shortest;
  }

  // Where runs are rare anyway, looking for the separator costs more than it saves.
  char separator(size_t length) const {
    constexpr double kRareRuns = 0.08;
    return in_runs_[length] > kRareRuns ? runs_.separator : RunFilter::kNoSeparator;
  }

  double run_cost(size_t needles, size_t length) const {
    constexpr double kNearSeparator = 0.5;
    // A list this small has few short needles, so their heads spare the short runs. A PairFilter would
    // depend less on the text, so it gets the benefit of the doubt.
    constexpr size_t kNeedlesWithFewHeads = 100;
    constexpr size_t kTypicalLongRun = 7;
    const bool has_separator = separator(length) != RunFilter::kNoSeparator;
    const bool has_heads = !has_pair_filter_ && !has_separator &&
                           length <= RunFilter::Heads::kMaxAnchorLength && needles <= kNeedlesWithFewHeads;
    const double hashed =
        in_runs_[has_heads ? kTypicalLongRun : length] * (has_separator ? kNearSeparator : 1);
    // The needles that share a word fill its lanes.
    const double sharing = needles * equal_[length];
    const double allowed = 1 - std::pow(7.0 / 8, sharing);
    const double pass_rate = std::pow(allowed, RunFilter::reach(length) - length);
    return kChunkCost + (has_heads ? kHeadsCost : 0) +
           hashed * (kRunProbeCost + pass_rate * (kSurpriseCost + sharing));
  }

  double nibble_pass_rate(size_t needles, size_t length) const {
    constexpr double kNibbleAgreement = 0.085;
    const bool is_exact = NibbleFilter::uses_high_nibbles(length) && needles < 2 * NibbleFilter::kBuckets;
    return bucket_pass_rate(needles, length, is_exact ? equal_[1] : std::max(equal_[1], kNibbleAgreement));
  }

  // Pairs overlap, so they tell less than independent ones would.
  double pair_pass_rate(size_t needles, size_t length) const {
    const double by_chance = bucket_pass_rate(needles, length, 1.0 / PairFilter::kTableSize + equal_[2]);
    return std::min(1.0, by_chance + needles * equal_[length]);
  }

  // For a filter that makes `length` look-ups, in each of which a needle agrees with the text by this chance.
  static double bucket_pass_rate(size_t needles, size_t length, double agreement) {
    static_assert(NibbleFilter::kBuckets == PairFilter::kBuckets);
    const double buckets = std::min(needles, NibbleFilter::kBuckets);
    const double sharing = needles / buckets;
    // Close to 1 - (1 - agreement)^sharing.
    const double allowed = std::min(1.0, sharing * agreement / (1 + (sharing - 1) * agreement * 0.6));
    double pass_rate = buckets;
    for (size_t at = 0; at < length; ++at) pass_rate *= allowed;
    return std::min(1.0, pass_rate);
  }

  double window_pass_rate(size_t needles, size_t window, size_t stride) const {
    const double windows = needles * stride;
    const double load = windows / filter_words(needles, stride);
    const double filled = std::min(1.0, (load + 1) * kBitsPerPattern / 64);
    const double by_chance = load / kPatterns.size() + filled * filled * filled * filled;
    return std::min(1.0, windows * equal_[window] + by_chance);
  }

  RunOptions runs_;
  // The chance that so many bytes in a row agree, and that they are all in the needles' alphabet.
  std::array<double, kLengths + 1> equal_;
  std::array<double, kLengths + 1> in_runs_;
  bool has_pair_filter_ = PairFilter::is_available();
};

// Every needle shorter than this has a very rare byte, so a gate can skip a group that holds no others.
size_t shortest_without_rare_byte(const NeedleList& needles, Interrupt& interrupt) {
  const auto is_rare = [](uint8_t byte) { return kCommonness[byte] <= 1; };
  size_t shortest = kLengths;
  for (uint32_t index = 0; index < needles.size(); ++index) {
    const std::string_view needle = needles[index];
    if (!needle.empty() && needle.size() < shortest && std::ranges::none_of(needle, is_rare))
      shortest = needle.size();
    interrupt.advance();
  }
  return shortest;
}

}  // namespace

Plan plan_groups(const NeedleList& needles, const ByteStatistics& statistics, RunOptions runs,
                 Interrupt& interrupt) {
  std::array<size_t, kLengths + 1> counts{};
  interrupt.in_slices(needles.size(), [&](size_t from, size_t to) {
    for (size_t index = from; index < to; ++index) ++counts[std::min(needles[index].size(), kLengths)];
  });
  const CostModel model(statistics, runs);
  // Needles of one or two bytes are slow enough to earn a gate. No group then mixes gated needles with
  // others.
  const size_t ungated = counts[1] + counts[2] > 0 ? shortest_without_rare_byte(needles, interrupt) : 0;

  // The cheapest way to cover the needles from each length up: its first group, and its whole cost.
  std::array<Choice, kLengths + 2> covers{};
  covers[kLengths + 1].plan.shortest = SIZE_MAX;
  for (size_t shortest = kLengths; shortest > 0; --shortest) {
    Choice& cover = covers[shortest] = covers[shortest + 1];
    if (counts[shortest] == 0) continue;
    cover.cost = kNever;
    size_t members = 0;
    for (size_t longest = shortest; longest <= kLengths; ++longest) {
      if (shortest < RunFilter::kMinLength && longest == ungated && longest > shortest) break;
      if (counts[longest] == 0) continue;
      members += counts[longest];
      const Choice& rest = covers[longest + 1];
      const Choice first = model.best_filter(members, shortest, rest.plan.shortest);
      if (first.cost + rest.cost < cover.cost) cover = {first.plan, first.cost + rest.cost};
    }
  }
  Plan plan;
  for (size_t length = covers[1].plan.shortest; length != SIZE_MAX; length = covers[length].plan.beyond) {
    plan.push_back(covers[length].plan);
  }
  return plan;
}

}  // namespace rk::search
