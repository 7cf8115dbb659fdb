#include "cli/times.h"

#include <array>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "abi/internal/text.h"

namespace rk::cli {
namespace {

int64_t fraction_of(int64_t microseconds) { return (microseconds % kSecond + kSecond) % kSecond; }

std::string date_and_time(Time time, char separator) {
  const int64_t wall = time.on_wall_clock();
  const time_t seconds = (wall - fraction_of(wall)) / kSecond;
  tm parts{};
  gmtime_r(&seconds, &parts);
  std::array<char, 80> text{};
  std::snprintf(text.data(), text.size(), "%04d-%02d-%02d%c%02d:%02d:%02d", parts.tm_year + 1900,
                parts.tm_mon + 1, parts.tm_mday, separator, parts.tm_hour, parts.tm_min, parts.tm_sec);
  return text.data();
}

std::string offset_text(int32_t offset) {
  std::array<char, 20> text{};
  const int minutes = std::abs(offset) / 60;
  std::snprintf(text.data(), text.size(), "%c%02d:%02d", offset < 0 ? '-' : '+', minutes / 60, minutes % 60);
  return text.data();
}

}  // namespace

std::optional<Time> parse_time(std::string_view text) {
  rk_log_entry entry{};
  entry.clock = rk_read_time({text.data(), text.size()}, &entry.time, &entry.utc_offset);
  return time_of(entry);
}

std::string iso_time(Time time) {
  const int64_t fraction = fraction_of(time.microseconds);
  std::string text = date_and_time(time, 'T') + ".";
  text += std::to_string(kSecond + fraction).substr(1, fraction % 1000 == 0 ? 3 : 6);
  if (time.offset) text += *time.offset == 0 ? "Z" : offset_text(*time.offset);
  return text;
}

std::string readable_time(Time time) {
  std::string text = date_and_time(time, ' ');
  if (time.offset) text += *time.offset == 0 ? " UTC" : " " + offset_text(*time.offset);
  return text;
}

}  // namespace rk::cli
