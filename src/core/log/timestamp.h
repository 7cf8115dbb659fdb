#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace rk::log {

struct Timestamp {
  // The values are those of rk_log_clock in the C header.
  enum Clock : uint8_t { kNone, kUtc, kWall };

  int64_t microseconds = 0;  // Since 1970.
  int32_t utc_offset = 0;    // In seconds.
  Clock clock = kNone;

  explicit operator bool() const { return clock != kNone; }

  // False if the two cannot be compared.
  bool is_before(const Timestamp& other, int64_t by_microseconds = 0) const {
    return clock != kNone && clock == other.clock && other.microseconds - microseconds > by_microseconds;
  }
};

// Each of these leaves the text as it is if it finds no time at its front.

// As the server writes it, `2026-03-01 10:00:00.123 CET`, or as wrappers do, `2026-03-01T09:00:00.123Z`.
Timestamp take_time(std::string_view& text);

// As %n writes it: `1772359200.123`.
Timestamp take_epoch(std::string_view& text);

// Either of those, or a count of milliseconds or microseconds.
Timestamp time_of(std::string_view text);

}  // namespace rk::log
