#pragma once

#include <cstdlib>
#include <optional>

#include "core/stats/model/figures.h"
#include "core/stats/model/key.h"

namespace rk::stats {

// Says when the worker samples, and when periods end: at the multiples of the interval, and when the clock is
// set.
class PeriodClock {
 public:
  struct Turn {
    Time start;
    Time end;
    Time next_start;  // `end`, unless the clock was set.
  };

  // `elapsed` is the time since the last call, by a clock that cannot be set.
  std::optional<Turn> tick(Time start, Time interval, Time now, Time elapsed) {
    // A worker that is later than this says so, since the period then holds calls from beyond its border.
    constexpr Time kPunctual = 250 * kMillisecond;
    const Time before = std::exchange(last_now_, now);
    if (before != 0 && (std::abs(now - before - elapsed) > kSecond || now < before - kSecond))
      return Turn{start, before + std::clamp<Time>(elapsed, 0, kSecond), now};
    if (now < start - kSecond) return Turn{start, start, now};
    const Time border = round_down(now, interval);
    if (border <= start) return std::nullopt;
    const Time end = now - border <= kPunctual ? border : now;
    return Turn{start, end, end};
  }

  // It varies, so that samples do not fall in step with a client that repeats itself.
  Time pause(Time interval, Time now) {
    constexpr Time kShortest = 40 * kMillisecond, kSpread = 24 * kMillisecond;
    return std::min(kShortest + static_cast<Time>(mix(++pauses_, now) % kSpread),
                    round_down(now, interval) + interval - now);
  }

 private:
  Time last_now_ = 0;
  uint64_t pauses_ = 0;
};

}  // namespace rk::stats
