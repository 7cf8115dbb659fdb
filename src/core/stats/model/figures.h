// What is counted. A call, a sample, a shape and a detail of a shape all have the same figures, most of them
// zero, so one piece of code adds, subtracts and stores them all. The order is part of the history's format.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace rk::stats {

// Durations are microseconds, and moments are microseconds since 2000-01-01 UTC, as in the server.
using Time = int64_t;
inline constexpr Time kMillisecond = 1000;
inline constexpr Time kSecond = 1000 * kMillisecond;
inline constexpr Time kMinute = 60 * kSecond;
inline constexpr Time kHour = 60 * kMinute;

// The last multiple of `step` that is not after `time`.
constexpr Time round_down(Time time, Time step) { return time - (time % step + step) % step; }

enum Figure : uint8_t {
  // Sums. For a kind of transaction, kErrors are its rollbacks.
  kCalls,
  kErrors,
  kTime,
  kRows,
  kTimedTime,  // Of the calls in the latencies.
  kPlanCalls,  // These five are of the calls that ran a plan.
  kPlanErrors,
  kPlanTime,
  kBlocksRead,
  kTempBytes,
  kIdleTime,  // Between the statements of a transaction.
  kLoops,
  kLoopCalls,
  kLoopTime,
  // Sums that are sampled.
  kBusyTime,      // Of the sessions that ran it.
  kWaitTime,      // The same, with their parallel workers.
  kLockTime,      // The part of that in which they waited for a lock.
  kBlockingTime,  // In which others waited for a lock that it took.
  kPauseTime,     // Of long pauses after it in a transaction.

  // The greatest value counts.
  kMaxTimedTime,
  kMaxTime,
  kMaxLoopCalls,
  kMaxBlockedTime,  // The longest that another waited for it.
  kLastSeen,
  // The least that is not 0 counts.
  kFirstSeen,
  // The greatest rank counts, and brings the two halves of its trace id along.
  kTraceRank,
  kTraceHigh,
  kTraceLow,
  kFigureCount
};

constexpr bool is_sum(size_t figure) { return figure < kMaxTimedTime; }

// Sums wrap, so that no file can make them overflow.
constexpr int64_t plus(int64_t left, int64_t right) {
  return static_cast<int64_t>(static_cast<uint64_t>(left) + static_cast<uint64_t>(right));
}

struct Figures {
  int64_t& operator[](size_t figure) { return values[figure]; }
  int64_t operator[](size_t figure) const { return values[figure]; }
  bool operator==(const Figures&) const = default;

  bool is_empty() const {
    return std::all_of(values.begin(), values.begin() + kMaxTimedTime, [](int64_t sum) { return sum == 0; });
  }

  // Adds one figure of `more` to `own`. Those of a trace id stand together.
  template <size_t kFigure>
  static void combine(int64_t* own, const Figures& more) {
    const int64_t value = more[kFigure];
    if constexpr (is_sum(kFigure)) {
      *own = plus(*own, value);
    } else if constexpr (kFigure < kFirstSeen) {
      *own = std::max(*own, value);
    } else if constexpr (kFigure == kFirstSeen) {
      if (*own == 0 || (value != 0 && value < *own)) *own = value;
    } else if constexpr (kFigure == kTraceRank) {
      if (value > *own) std::copy_n(&more.values[kTraceRank], 3, own);
    }
  }

  void add(const Figures& more) {
    [&]<size_t... kEach>(std::index_sequence<kEach...>) { (combine<kEach>(&values[kEach], more), ...); }
    (std::make_index_sequence<kFigureCount>());
  }

  // Only sums change, and none goes below 0.
  void subtract(const Figures& less) {
    for (size_t sum = 0; is_sum(sum); ++sum) values[sum] -= std::min(values[sum], less[sum]);
  }

  std::array<int64_t, kFigureCount> values{};
};

}  // namespace rk::stats
