#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace rk::log {

struct Timestamp {
  // The values are those of rk_log_clock in the C header.
  enum Clock : uint32_t { kNone, kUtc, kWall };

  int64_t microseconds = 0;  // Since 1970.
  int32_t utc_offset = 0;    // In seconds.
  Clock clock : 2 = kNone;
  uint32_t has_fraction : 1 = 0;
  uint32_t zone : 29 = 0;  // Its abbreviation, with five bits for each letter.

  // Such as CST. Empty if the time has an offset, or no zone.
  std::string zone_name() const;

  explicit operator bool() const { return clock != kNone; }

  // False if the two cannot be compared.
  bool is_before(const Timestamp& other, int64_t by_microseconds = 0) const {
    return clock != kNone && clock == other.clock && other.microseconds - microseconds > by_microseconds;
  }
};

// Of `2026-03-01 10:00:00`.
inline constexpr size_t kTimeBytes = 19;

// Looks only at the punctuation.
inline bool has_time_layout(std::string_view text) {
  return text.size() >= kTimeBytes && text[4] == '-' && text[7] == '-' &&
         (text[10] == ' ' || text[10] == 'T') && text[13] == ':' && text[16] == ':';
}

// Each of these leaves the text as it is if it finds no time at its front.

// As the server writes it, `2026-03-01 10:00:00.123 CET`, or as envelopes do, `2026-03-01T09:00:00.123Z`.
Timestamp take_time(std::string_view& text);

// As %n writes it: `1772359200.123`.
Timestamp take_epoch(std::string_view& text);

// For `Mar  1 10:00:00`: the last such time up to `written_by`, and a day more since its zone is not known.
Timestamp syslog_time(std::string_view text, int64_t written_by);

// All of a text that a user typed. The seconds, the time of day and the zone may be missing.
Timestamp typed_time(std::string_view text);

// A time or an epoch as above, or a count of milliseconds, microseconds or nanoseconds.
Timestamp time_of(std::string_view text);

}  // namespace rk::log
