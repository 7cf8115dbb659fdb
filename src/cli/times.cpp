#include "cli/times.h"

#include <array>
#include <cstdio>
#include <cstdlib>
#include <ctime>

namespace rk::cli {
namespace {

class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool is_done() const { return is_valid_ && rest_.empty(); }
  bool at_digit() const { return !rest_.empty() && rest_[0] >= '0' && rest_[0] <= '9'; }

  bool take(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  // Exactly so many digits, after `before`.
  int number(std::string_view before, int digits, int max) {
    is_valid_ &= take(before);
    int value = 0;
    for (; digits > 0 && at_digit(); --digits, rest_.remove_prefix(1)) value = value * 10 + (rest_[0] - '0');
    is_valid_ &= digits == 0 && value <= max;
    return value;
  }

 private:
  std::string_view rest_;
  bool is_valid_ = true;
};

int64_t scan_time_of_day(Scanner& text) {
  int64_t time = text.number("", 2, 24) * 3600 * kSecond;
  time += text.number(":", 2, 59) * 60 * kSecond;
  if (!text.take(":")) return time;
  time += text.number("", 2, 59) * kSecond;
  if (!text.take(".")) return time;
  for (int64_t unit = kSecond / 10; text.at_digit(); unit /= 10) time += text.number("", 1, 9) * unit;
  return time;
}

std::optional<int32_t> scan_offset(Scanner& text) {
  text.take(" ");
  if (text.take("Z") || text.take("UTC") || text.take("GMT")) return 0;
  const int sign = text.take("+") ? 1 : text.take("-") ? -1 : 0;
  if (sign == 0) return std::nullopt;
  int minutes = text.number("", 2, 23) * 60;
  if (text.take(":") || text.at_digit()) minutes += text.number("", 2, 59);
  return sign * minutes * 60;
}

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
  Scanner scanner(text);
  tm date{};
  date.tm_year = scanner.number("", 4, 9999) - 1900;
  date.tm_mon = scanner.number("-", 2, 12) - 1;
  date.tm_mday = scanner.number("-", 2, 31);
  const int month = date.tm_mon;
  Time time{timegm(&date) * kSecond, std::nullopt};
  if (scanner.take(" ") || scanner.take("T")) {
    time.microseconds += scan_time_of_day(scanner);
    time.offset = scan_offset(scanner);
    time.microseconds -= time.offset.value_or(0) * kSecond;
  }
  // timegm moves a day such as February 30 into another month.
  if (!scanner.is_done() || date.tm_mon != month) return std::nullopt;
  return time;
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
