#include "cli/report/comparison.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace rk::cli {
namespace {

constexpr double kMinRatio = 1.5;
constexpr double kMinAddedMs = 1;
// Chance alone moves a count of n by about the root of n.
constexpr double kMinDeviations = 2;
// The log's own unit, which stands in for a mean of zero.
constexpr double kMinMeanMs = 0.001;

// Of the baseline, as if it were as long as this report.
double expected_ms(const EarlierShape& before, double span_ratio) {
  return before.total_ms.value_or(0) * span_ratio;
}

// Work that is done in a few batches has a higher mean than the loop that it replaced.
bool takes_less_time(const Shape& now, const EarlierShape& before, double span_ratio) {
  return now.figures.total_ms && !now.is_partial &&
         *now.figures.total_ms * kMinRatio <= expected_ms(before, span_ratio);
}

std::optional<ChangedShape> if_better(const Shape& now, const EarlierShape& before, double span_ratio) {
  const double expected = expected_ms(before, span_ratio);
  const double total_ms = now.figures.total_ms.value_or(0);
  // A failed call has no time in a log.
  const bool fails_more = now.figures.errors * before.calls > before.errors * now.figures.calls;
  if (!takes_less_time(now, before, span_ratio) || expected - total_ms < kMinAddedMs || fails_more)
    return std::nullopt;
  const double expected_calls = static_cast<double>(before.calls) * span_ratio;
  const bool is_rarer = expected_calls - static_cast<double>(now.figures.calls) >=
                        kMinDeviations * std::sqrt(expected_calls + expected_calls * span_ratio);
  const bool is_faster =
      now.figures.latencies.mean_ms().value_or(INFINITY) * kMinRatio <= before.mean_ms.value_or(0);
  if (!is_rarer && !is_faster) return std::nullopt;
  return ChangedShape{now.fingerprint, &now, &before, total_ms / expected, total_ms - expected};
}

std::optional<ChangedShape> if_slower(const Shape& now, const EarlierShape& before, double span_ratio) {
  const std::optional<double> mean = now.figures.latencies.mean_ms();
  // A longer report alone must not excuse it.
  if (!mean || !before.mean_ms || takes_less_time(now, before, std::min(span_ratio, 1.0)))
    return std::nullopt;
  const double ratio = *mean / std::max(*before.mean_ms, kMinMeanMs);
  const double added_ms = (*mean - *before.mean_ms) * static_cast<double>(now.figures.latencies.calls());
  if (ratio < kMinRatio || added_ms < kMinAddedMs) return std::nullopt;
  return ChangedShape{now.fingerprint, &now, &before, ratio, added_ms};
}

std::optional<ChangedShape> if_more_frequent(const Shape& now, const EarlierShape& before,
                                             double span_ratio) {
  if (before.calls == 0 || before.is_partial) return std::nullopt;
  const auto calls = static_cast<double>(now.figures.calls);
  const double expected = static_cast<double>(before.calls) * span_ratio;
  // Both counts are subject to chance, and the earlier one is scaled.
  const double deviation = std::sqrt(std::max(expected, 1.0) + expected * span_ratio);
  if (calls < kMinRatio * expected || calls - expected < kMinDeviations * deviation) return std::nullopt;
  return ChangedShape{now.fingerprint, &now, &before, calls / expected,
                      (calls - expected) * now.figures.latencies.mean_ms().value_or(0)};
}

std::optional<ChangedShape> if_failing(const Shape& now, const EarlierShape& before) {
  if (before.calls == 0) return std::nullopt;
  const auto calls = static_cast<double>(now.figures.calls), errors = static_cast<double>(now.figures.errors);
  const auto earlier_calls = static_cast<double>(before.calls);
  const double share = static_cast<double>(before.errors) / earlier_calls, expected = share * calls;
  const double deviation = std::sqrt(std::max(expected * (1 - share) * (1 + calls / earlier_calls), 1.0));
  const bool always_fails = errors > 0 && errors == calls && before.errors == 0;
  const bool fails_more = errors >= std::min(kMinRatio * expected, (expected + calls) / 2) &&
                          errors - expected >= kMinDeviations * deviation;
  if (!always_fails && !fails_more) return std::nullopt;
  // The most errors come first.
  return ChangedShape{now.fingerprint, &now, &before, std::nullopt, errors - expected};
}

auto importance(const ChangedShape& shape) {
  const uint64_t calls = shape.now != nullptr ? shape.now->figures.calls : shape.before->calls;
  return std::tuple(std::abs(shape.added_ms), calls, ~shape.fingerprint);
}

}  // namespace

Comparison::Comparison(const Baseline& baseline, const Totals& totals)
    : baseline_(baseline), forerunners_(find_forerunners(baseline, totals)) {
  const double seconds = totals.seconds().value_or(0);
  const double earlier_seconds = baseline.seconds.value_or(0);
  if (seconds >= 1 && earlier_seconds >= 1) span_ratio_ = seconds / earlier_seconds;
  for (const auto& [fingerprint, shape] : totals.shapes()) {
    for (const Change change : kChanges) {
      if (const auto changed = change_in(shape, change)) shapes_[change].push_back(*changed);
    }
  }
  for (const auto& [fingerprint, before] : baseline.shapes) {
    if (totals.shapes().contains(fingerprint) || totals.may_have_dropped(fingerprint)) continue;
    shapes_[kGone].push_back({fingerprint, nullptr, &before, std::nullopt, -before.total_ms.value_or(0)});
  }
  for (auto& shapes : shapes_) std::ranges::sort(shapes, std::greater(), importance);
}

const EarlierShape* Comparison::earlier(uint64_t fingerprint) const {
  const auto found = baseline_.shapes.find(fingerprint);
  return found != baseline_.shapes.end() ? &found->second : nullptr;
}

std::optional<ChangedShape> Comparison::change_in(const Shape& shape, Change change) const {
  const EarlierShape* before = earlier(shape.fingerprint);
  // A shape with no call of its own only reached into the report, or held a lock.
  if (shape.figures.calls == 0 && shape.figures.total_ms.value_or(0) == 0) return std::nullopt;
  if (change == kNew && before == nullptr) {
    return ChangedShape{shape.fingerprint, &shape, nullptr, std::nullopt, shape.figures.total_ms.value_or(0)};
  }
  const double span_ratio = span_ratio_.value_or(1);
  if (change == kSlower || change == kFailing) {
    const auto forerunner = forerunners_.find(shape.fingerprint);
    const bool is_altered = forerunner != forerunners_.end();
    if (is_altered) before = forerunner->second;
    if (before == nullptr) return std::nullopt;
    std::optional<ChangedShape> changed =
        change == kSlower ? if_slower(shape, *before, span_ratio) : if_failing(shape, *before);
    if (changed) changed->is_altered = is_altered;
    return changed;
  }
  if (before == nullptr) return std::nullopt;
  if (change == kMoreFrequent) return if_more_frequent(shape, *before, span_ratio);
  if (change != kBetter || if_slower(shape, *before, span_ratio)) return std::nullopt;
  return if_better(shape, *before, span_ratio);
}

std::vector<std::string> Comparison::changes_of(const Shape& shape) const {
  std::vector<std::string> names;
  for (const Change change : kChanges) {
    if (change != kBetter && change_in(shape, change)) names.emplace_back(kChangeNames[change]);
  }
  return names;
}

}  // namespace rk::cli
