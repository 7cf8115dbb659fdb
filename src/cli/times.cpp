#include "cli/times.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <utility>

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

void Zone::learn(Time time) {
  // Logs of several zones can alternate without end.
  constexpr size_t kMostChanges = 64;
  if (!time.offset || std::exchange(last_, time.offset) == time.offset) return;
  if (offsets_.size() < kMostChanges) offsets_.emplace(time.microseconds, *time.offset);
}

int64_t Zone::moment_of(Time time) const {
  return time.microseconds - (time.offset || offsets_.empty() ? 0 : offsets_.begin()->second * kSecond);
}

Time Zone::at(int64_t moment) const {
  if (offsets_.empty()) return {moment, std::nullopt};
  const auto next = offsets_.upper_bound(moment);
  return {moment, (next == offsets_.begin() ? next : std::prev(next))->second};
}

std::optional<Time> parse_time(std::string_view text) {
  rk_log_entry entry{};
  entry.clock = rk_read_time({text.data(), text.size()}, &entry.time, &entry.utc_offset);
  return time_of(entry);
}

std::optional<int64_t> parse_period(std::string_view text) {
  constexpr std::pair<std::string_view, double> kUnits[] = {
      {"ms", 0.001}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86'400}, {"w", 604'800}};
  constexpr double kCentury = 36'525.0 * 86'400;
  double number = 0;
  const auto [end, error] =
      std::from_chars(text.data(), text.data() + text.size(), number, std::chars_format::fixed);
  text.remove_prefix(end - text.data());
  if (text.starts_with(' ')) text.remove_prefix(1);
  const auto* unit = std::ranges::find(kUnits, text, [](const auto& one) { return one.first; });
  if (error != std::errc() || unit == std::end(kUnits)) return std::nullopt;
  const double seconds = number * unit->second;
  return seconds >= 0.001 && seconds <= kCentury ? std::optional(static_cast<int64_t>(seconds * kSecond))
                                                 : std::nullopt;
}

Time now() {
  using namespace std::chrono;
  const int64_t since_1970 =
      duration_cast<milliseconds>(system_clock::now().time_since_epoch()).count() * 1000;
  const time_t whole_seconds = since_1970 / kSecond;
  tm parts{};
  localtime_r(&whole_seconds, &parts);
  return {since_1970, static_cast<int32_t>(parts.tm_gmtoff)};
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

std::string time_of_day(Time time, bool has_date) {
  const std::string text = date_and_time(time, ' ');
  return has_date ? text : text.substr(text.find(' ') + 1);
}

}  // namespace rk::cli
