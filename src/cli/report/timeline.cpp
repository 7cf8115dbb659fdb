#include "cli/report/timeline.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "cli/times.h"

namespace rk::cli {
namespace {

constexpr int64_t kDay = 86'400 * kSecond;
// From 10 ms to 50 and 100 and 500 ms; 1, 5, 10, 30 s; 1, 5, 15, 30 min; 1, 3, 6, 12, 24 h. Then it doubles.
constexpr std::array kFactors = {5, 2, 5, 2, 5, 2, 3, 2, 5, 3, 2, 2, 3, 2, 2, 2};

int64_t floor_divide(int64_t number, int64_t divisor) {
  return number / divisor - (number % divisor < 0 ? 1 : 0);
}

}  // namespace

int64_t TimeAxis::include(int64_t time) {
  if (std::exchange(is_empty_, false)) {
    earliest_ = latest_ = time;
    origin_ = floor_divide(time, kDay) * kDay;
  }
  if (time >= earliest_ && time <= latest_) return 1;
  earliest_ = std::min(earliest_, time);
  latest_ = std::max(latest_, time);
  const int64_t old_width = width_;
  while (floor_divide(latest_ - origin_, width_) - floor_divide(earliest_ - origin_, width_) >=
         kMaxIntervals) {
    width_ *= widenings_ < kFactors.size() ? kFactors[widenings_++] : 2;
  }
  return width_ / old_width;
}

int32_t TimeAxis::interval_of(int64_t time) const {
  return static_cast<int32_t>(floor_divide(time - origin_, width_));
}

void Timeline::add(Point point) {
  // Calls come nearly in order of time, so the place is nearly always at the end.
  auto place = points_.end();
  while (place != points_.begin() && place[-1].interval >= point.interval) --place;
  if (place != points_.end() && place->interval == point.interval) {
    place->calls += std::min(point.calls, UINT32_MAX - place->calls);
    place->errors += std::min(point.errors, UINT32_MAX - place->errors);
    place->ms += point.ms;
  } else {
    points_.insert(place, point);
  }
}

void Timeline::spread(const TimeAxis& axis, int64_t start, int64_t end, Load load) {
  const int32_t last = axis.interval_of(end);
  Load given{};
  for (int32_t interval = axis.interval_of(start); interval <= last; ++interval) {
    const double part = interval == last ? 1
                                         : static_cast<double>(axis.start_of(interval + 1) - start) /
                                               static_cast<double>(end - start);
    const auto part_of = [&](uint64_t count) {
      return static_cast<uint64_t>(std::round(static_cast<double>(count) * part));
    };
    const Load due{part_of(load.calls), part_of(load.errors), load.ms * part};
    add({interval, static_cast<uint32_t>(due.calls - given.calls),
         static_cast<uint32_t>(due.errors - given.errors), due.ms - given.ms});
    given = due;
  }
}

void Timeline::widen(int64_t factor) {
  Timeline wider;
  for (const Point& point : points_) {
    wider.add(
        {static_cast<int32_t>(floor_divide(point.interval, factor)), point.calls, point.errors, point.ms});
  }
  // The room stays, since it will fill again.
  points_.assign(wider.points_.begin(), wider.points_.end());
}

}  // namespace rk::cli
