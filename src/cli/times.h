// Times, as microseconds since 1970.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "rk_fingerprint/log.h"

namespace rk::cli {

inline constexpr int64_t kSecond = 1'000'000;

struct Time {
  int64_t microseconds = 0;
  // Seconds east of UTC. Without it, `microseconds` counts a wall clock as if it were UTC.
  std::optional<int32_t> offset;

  int64_t on_wall_clock() const { return microseconds + offset.value_or(0) * kSecond; }
};

inline std::optional<Time> time_of(const rk_log_entry& entry) {
  if (entry.clock == RK_LOG_NO_TIME) return std::nullopt;
  return Time{entry.time, entry.clock == RK_LOG_UTC ? std::optional(entry.utc_offset) : std::nullopt};
}

// The offsets from UTC that a log or a server had, as daylight saving changed them.
class Zone {
 public:
  void learn(Time time);

  // A time with no offset is taken to have the first.
  int64_t moment_of(Time time) const;
  Time at(int64_t moment) const;
  // By the moment from which each holds. The first also holds before that.
  const std::map<int64_t, int32_t>& offsets() const { return offsets_; }

 private:
  std::map<int64_t, int32_t> offsets_;
  std::optional<int32_t> last_;
};

// "2026-03-01", "2026-03-01 14:05", "2026-03-01T14:05:09.25Z", "2026-03-01 14:05 CET" and the like.
std::optional<Time> parse_time(std::string_view text);

// "90s", "15m", "1.5h", "2d". Nothing unless it is from a millisecond to a century.
std::optional<int64_t> parse_period(std::string_view text);

// In this machine's zone.
Time now();

// "2026-03-01T14:05:09.250+01:00"
std::string iso_time(Time time);

// "2026-03-01 14:05:09 +01:00"
std::string readable_time(Time time);

// "14:05:09", or with `has_date` "2026-03-01 14:05:09"
std::string time_of_day(Time time, bool has_date);

}  // namespace rk::cli
