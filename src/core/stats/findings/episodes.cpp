#include "core/stats/findings/episodes.h"

#include <algorithm>

namespace rk::stats {
namespace {

constexpr Time kSlicesOfRange = 180;
constexpr size_t kMostSlicesBefore = 540;

// A step that periods of a second or a minute divide, so that all slices are equally long.
Time step_for(Time length) {
  for (const Time step : {kSecond, 2 * kSecond, 5 * kSecond, 10 * kSecond, 20 * kSecond, kMinute, 2 * kMinute,
                          5 * kMinute, 10 * kMinute, 20 * kMinute}) {
    if (length <= step * (kSlicesOfRange + 1)) return step;
  }
  return (length / (kSlicesOfRange * kHour) + 1) * kHour;
}

size_t count_bursts(std::span<const double> rates, double least) {
  size_t bursts = 0;
  bool was_high = false;
  for (const double rate : rates) {
    if (rate < 0) continue;
    bursts += rate >= least && !was_high;
    was_high = rate >= least;
  }
  return bursts;
}

size_t count_high(std::span<const double> rates, double least) {
  return std::ranges::count_if(rates, [&](double rate) { return rate >= least; });
}

bool is_steady(std::span<const double> rates, double least, Steady steady) {
  const size_t count = count_high(rates, least);
  return count > 0 && ((steady == Steady::kIfAtEnd && rates.back() >= least) ||
                       (steady == Steady::kIfThroughout && 5 * count >= 4 * rates.size()));
}

}  // namespace

double median_of(std::vector<double> values) {
  if (values.empty()) return 0;
  std::nth_element(values.begin(), values.begin() + (values.size() - 1) / 2, values.end());
  return values[(values.size() - 1) / 2];
}

// An hourly job is there twice.
Time Slices::lookback(Time length) { return std::max(2 * length, 3 * kHour); }

Slices::Slices(const Timeline& timeline, Time since) {
  size_t border = 0;
  while (border < timeline.size() && timeline.span(border).end <= since) ++border;
  if (border == timeline.size()) return;
  const Time step = step_for(timeline.span(timeline.size() - 1).end - timeline.span(border).start);
  for (size_t first = 0, last; first < timeline.size(); first = last) {
    last = timeline.end_of_step(first, step);
    if (first < border) last = std::min(last, border);
    Span span;
    for (size_t index = first; index < last; ++index) span.add(timeline.span(index));
    each.push_back({first, last, span});
    before += first < border;
  }
  const size_t dropped = before - std::min(before, kMostSlicesBefore);
  each.erase(each.begin(), each.begin() + dropped);
  before -= dropped;

  std::vector<double> lengths;
  for (size_t slice = 0; slice < each.size(); ++slice) {
    (slice < before ? early_time : range_time) += each[slice].span.recorded;
    if (slice >= before) lengths.push_back(static_cast<double>(each[slice].span.recorded));
  }
  usual_length = std::max<Time>(static_cast<Time>(median_of(lengths)), 1);
  least_loss = static_cast<double>(std::max(250 * kMillisecond, range_time / 1000));
  early = before;
  if (early_time >= range_time / 4) return;
  for (; early < each.size() && early_time < range_time / 3; ++early) early_time += each[early].span.recorded;
}

std::optional<Episode> find_episode(const Slices& slices, std::span<const double> values,
                                    Reference reference) {
  // In a short slice, such as the period that has just begun, a little would look like a lot.
  const auto length_of = [&](size_t slice) {
    return std::max(slices.each[slice].span.recorded, slices.usual_length);
  };
  std::vector<double> rates(values.size());
  for (size_t slice = 0; slice < rates.size(); ++slice)
    rates[slice] = values[slice] / static_cast<double>(length_of(slice));
  const double peak = *std::max_element(rates.begin() + slices.before, rates.end());
  // The last slice of a reference is cut where the range begins, so it goes by its own length.
  std::vector<double> known(rates.begin(), rates.begin() + reference.size);
  if (!known.empty())
    known.back() = values[reference.size - 1] /
                   static_cast<double>(std::max<Time>(slices.each[reference.size - 1].span.recorded, 1));
  const double high = peak / kRise;
  if (peak <= 0 || count_bursts(known, high) >= 2) return std::nullopt;
  const size_t rise = std::ranges::find_if(known, [&](double rate) { return rate >= high; }) - known.begin();
  // What is brief in a range is not usual for having been there as its first third ended.
  const bool is_brief = rise >= slices.before && 2 * count_high(rates, high) < rates.size() - slices.before;
  if (is_brief || rise >= std::max(slices.before, reference.known_from)) known.resize(rise);
  if (is_steady(known, high, reference.steady)) return std::nullopt;
  const double usual = reference.steady == Steady::kIfAtEnd ? median_of(known) : 0;

  // The slices near the peak's height, and those beside them in which it rose or ebbed.
  Episode episode{std::vector<bool>(rates.size()), rates.size(), 0, 0, 0};
  for (size_t begin = slices.before, end; begin < rates.size(); begin = end + 1) {
    double highest = 0;
    for (end = begin; end < rates.size() && rates[end] > 2 * usual; ++end)
      highest = std::max(highest, rates[end]);
    for (size_t slice = begin; slice < end && highest >= high; ++slice) {
      episode.holds[slice] = true;
      episode.first = std::min(episode.first, slice);
      episode.last = slice;
      episode.length += slices.each[slice].span.recorded;
      episode.excess += values[slice] - usual * static_cast<double>(slices.each[slice].span.recorded);
    }
  }
  return episode.first < rates.size() ? std::optional(episode) : std::nullopt;
}

}  // namespace rk::stats
