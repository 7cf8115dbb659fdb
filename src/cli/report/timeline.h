// Load over time, in intervals that widen as the log turns out longer.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace rk::cli {

// Divides the times seen so far into at most kMaxIntervals. Each width is a multiple of the one before, so
// what was counted can be merged. Times are microseconds.
class TimeAxis {
 public:
  static constexpr int kMaxIntervals = 120;

  // Gives the factor by which intervals have widened, mostly 1.
  int64_t include(int64_t time);

  int64_t width() const { return width_; }
  int32_t interval_of(int64_t time) const;
  int32_t first_interval() const { return interval_of(earliest_); }
  int32_t intervals() const { return interval_of(latest_) - first_interval() + 1; }
  int64_t start_of(int32_t interval) const { return origin_ + interval * width_; }
  int64_t start() const { return start_of(first_interval()); }

 private:
  bool is_empty_ = true;
  int64_t origin_ = 0;  // A midnight, so that intervals start at round times.
  int64_t earliest_ = 0;
  int64_t latest_ = 0;
  int64_t width_ = 10'000;
  size_t widenings_ = 0;
};

class Timeline {
 public:
  struct Point {
    int32_t interval;
    uint32_t calls;
    uint32_t errors;
    double ms;
  };

  struct Load {
    uint64_t calls;
    uint64_t errors;
    double ms;
  };

  void add(Point point);
  // Evenly, from `start` to `end`, which the axis includes.
  void spread(const TimeAxis& axis, int64_t start, int64_t end, Load load);
  void widen(int64_t factor);

  std::span<const Point> points() const { return points_; }
  size_t bytes() const { return points_.capacity() * sizeof(Point); }

 private:
  std::vector<Point> points_;  // Sorted.
};

}  // namespace rk::cli
