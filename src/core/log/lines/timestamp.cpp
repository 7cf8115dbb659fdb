#include "core/log/lines/timestamp.h"

#include <chrono>

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

constexpr int64_t kMicrosecondsPerSecond = 1'000'000;

constexpr int kUnknownZone = INT32_MIN;

constexpr uint32_t code_of(std::string_view name) {
  uint32_t code = 0;
  for (const char c : name) code = code << 5 | (c & 31);
  return code;
}

struct Zone {
  constexpr Zone(std::string_view name, int minutes) : code(code_of(name)), minutes(minutes) {}

  uint32_t code;
  int minutes;
};

// The names of today's time zone database, and common ones of earlier years. CDT and PST are America's, as in
// the server's default abbreviations. CST and IST are left out: too many servers have their other meanings.
constexpr Zone kZones[] = {
    {"UTC", 0},    {"GMT", 0},     {"CET", 60},    {"CEST", 120}, {"EST", -300}, {"EDT", -240}, {"MSK", 180},
    {"JST", 540},  {"KST", 540},   {"BST", 60},    {"EET", 120},  {"EEST", 180}, {"WET", 0},    {"WEST", 60},
    {"MET", 60},   {"MEST", 120},  {"MST", -420},  {"MDT", -360}, {"AST", -240}, {"ADT", -180}, {"NST", -210},
    {"NDT", -150}, {"AKST", -540}, {"AKDT", -480}, {"HST", -600}, {"HDT", -540}, {"HKT", 480},  {"PKT", 300},
    {"WIB", 420},  {"WITA", 480},  {"WIT", 540},   {"AWST", 480}, {"ACST", 570}, {"ACDT", 630}, {"AEST", 600},
    {"AEDT", 660}, {"NZST", 720},  {"NZDT", 780},  {"SAST", 120}, {"CAT", 120},  {"EAT", 180},  {"WAT", 60},
    {"PST", -480}, {"PDT", -420},  {"CDT", -300},  {"IDT", 180},  {"SST", -660}, {"ChST", 600}, {"UCT", 0},
    {"MSD", 240},  {"BRT", -180},  {"BRST", -120}, {"ART", -180}, {"COT", -300}, {"PET", -300}, {"SGT", 480},
    {"MYT", 480},  {"PHT", 480},   {"ICT", 420},   {"NPT", 345}};

// Negative unless both are digits.
int two_digits(std::string_view text, size_t at) {
  if (at + 2 > text.size() || !is_digit(text[at]) || !is_digit(text[at + 1])) return -10000;
  return (text[at] - '0') * 10 + (text[at + 1] - '0');
}

int64_t take_fraction(std::string_view& text) {
  if (char_at(text, 0) != '.' || !is_digit(char_at(text, 1))) return 0;
  constexpr int64_t kScales[] = {0, 100'000, 10'000, 1000, 100, 10, 1, 0, 0, 0};
  int64_t microseconds = 0;
  size_t at = 1;
  for (; at < std::min(text.size(), std::size(kScales)) && is_digit(text[at]); ++at)
    microseconds += (text[at] - '0') * kScales[at];
  text.remove_prefix(at);
  return microseconds;
}

// The server writes no colon in an offset, and its prefix may go on with one: `+03:10.1.2.3`.
int take_offset(std::string_view& text, bool allow_colon) {
  const char sign = char_at(text, 0);
  if (!is_any(sign, '+', '-')) return kUnknownZone;
  const int hours = two_digits(text, 1);
  if (hours < 0 || hours > 15) return kUnknownZone;
  const size_t minutes_at = allow_colon && char_at(text, 3) == ':' ? 4 : 3;
  const int minutes = two_digits(text, minutes_at);
  const bool has_minutes = minutes >= 0 && minutes < 60;
  text.remove_prefix(has_minutes ? minutes_at + 2 : 3);
  return (sign == '-' ? -1 : 1) * (hours * 60 + (has_minutes ? minutes : 0));
}

Timestamp in_zone(Timestamp time, int minutes) {
  if (minutes == kUnknownZone) return time;
  time.microseconds -= kMicrosecondsPerSecond * 60 * minutes;
  time.utc_offset = minutes * 60;
  time.clock = Timestamp::kUtc;
  return time;
}

bool can_be_zone_name(std::string_view name) { return name.size() >= 3 && name.size() <= 5; }

Timestamp in_zone_named(Timestamp time, std::string_view name) {
  const uint32_t code = code_of(name);
  time.zone = code;
  const auto* zone = std::ranges::find(kZones, code, &Zone::code);
  return in_zone(time, zone != std::end(kZones) ? zone->minutes : kUnknownZone);
}

// A name of unknown meaning is taken too.
Timestamp take_zone(Timestamp time, std::string_view& text, bool from_server) {
  std::string_view rest = text;
  if (!from_server || !skip(rest, " ")) return in_zone(time, skip(text, "Z") ? 0 : take_offset(text, true));
  const std::string_view name =
      rest.starts_with("ChST") ? take(rest, 4) : take_while(rest, [](char c) { return is_upper(c); });
  if (name.empty()) {
    const int offset = take_offset(rest, false);
    if (offset != kUnknownZone) text = rest;
    return in_zone(time, offset);
  }
  if (!can_be_zone_name(name)) return time;
  text = rest;
  return in_zone_named(time, name);
}

// `2026-03-01 10:00:00.123`
Timestamp take_wall_clock(std::string_view& text) {
  if (!has_time_layout(text)) return {};
  const auto number = [&](size_t at) { return two_digits({text.data(), kTimeBytes}, at); };
  const int century = number(0);
  const int year = number(2);
  const int month = number(5);
  const int day = number(8);
  const int hour = number(11);
  const int minute = number(14);
  const int second = number(17);
  if ((century | year | month | day | hour | minute | second) < 0) return {};
  const auto date = std::chrono::year(century * 100 + year) / month / day;
  if (!date.ok() || century == 0 || hour > 23 || minute > 59 || second > 60) return {};

  text.remove_prefix(kTimeBytes);
  const int64_t days = std::chrono::sys_days(date).time_since_epoch().count();
  const int64_t seconds = ((days * 24 + hour) * 60 + minute) * 60 + second;
  const bool has_fraction = char_at(text, 0) == '.';
  return {seconds * kMicrosecondsPerSecond + take_fraction(text), 0, Timestamp::kWall, has_fraction};
}

}  // namespace

std::string Timestamp::zone_name() const {
  std::string name;
  for (uint32_t code = zone; code != 0; code >>= 5) name.insert(0, 1, static_cast<char>('@' + code % 32));
  return name;
}

Timestamp take_time(std::string_view& text) {
  const bool from_server = char_at(text, 10) == ' ';
  const Timestamp time = take_wall_clock(text);
  return time ? take_zone(time, text, from_server) : time;
}

Timestamp typed_time(std::string_view text) {
  constexpr size_t kDateBytes = 10, kMinuteBytes = 16;
  char whole[] = "0000-00-00 00:00:00";
  const bool has_seconds = char_at(text, kMinuteBytes) == ':';
  const size_t size = has_seconds ? kTimeBytes : text.size() == kDateBytes ? kDateBytes : kMinuteBytes;
  if (text.size() < size) return {};
  text.remove_prefix(text.copy(whole, size));
  // 24:00 ends the day.
  const bool is_next_day = whole[11] == '2' && whole[12] == '4';
  if (is_next_day) whole[11] = whole[12] = '0';
  std::string_view completed(whole, kTimeBytes);
  Timestamp time = take_wall_clock(completed);
  if (!time) return {};
  time.microseconds += is_next_day * kMicrosecondsPerSecond * 24 * 60 * 60;
  if (has_seconds && char_at(text, 0) == '.') {
    time.microseconds += take_fraction(text);
    skip(text, ".");
    take_while(text, [](char c) { return is_digit(c); });
  }
  skip(text, " ");
  if (text.empty() || is_any(text, "CST", "IST")) return time;
  if (can_be_zone_name(text) && std::ranges::all_of(text, is_upper)) {
    time = in_zone_named(time, text);
    return time.clock == Timestamp::kUtc ? time : Timestamp{};
  }
  time = take_zone(time, text, false);
  return text.empty() ? time : Timestamp{};
}

Timestamp take_epoch(std::string_view& text) {
  constexpr size_t kDigits = 10;
  if (char_at(text, kDigits) != '.' || !is_digit(char_at(text, kDigits + 1))) return {};
  const int64_t seconds = integer_of(text.substr(0, kDigits));
  if (seconds <= 0) return {};
  text.remove_prefix(kDigits);
  return {seconds * kMicrosecondsPerSecond + take_fraction(text), 0, Timestamp::kUtc, true};
}

Timestamp syslog_time(std::string_view text, int64_t written_by) {
  using namespace std::chrono;
  constexpr std::string_view kMonths = "JanFebMarAprMayJunJulAugSepOctNovDec";
  constexpr int64_t kYear9000 = 221'845'392'000 * kMicrosecondsPerSecond;
  constexpr int kLongestLeapGap = 8;
  const size_t name_at = kMonths.find(text.substr(0, 3));
  const int day = text[4] == ' ' ? text[5] - '0' : two_digits(text, 4);
  const int hour = two_digits(text, 7);
  const int minute = two_digits(text, 10);
  const int second = two_digits(text, 13);
  if (name_at == kNotFound || name_at % 3 != 0 || (day | hour | minute | second) < 0 || written_by < 0 ||
      written_by > kYear9000)
    return {};

  const sys_time<microseconds> latest(microseconds(written_by) + days(1));
  const year last_year = year_month_day(floor<days>(latest)).year();
  std::string_view fraction = text.substr(15);
  const microseconds in_day =
      hours(hour) + minutes(minute) + seconds(second) + microseconds(take_fraction(fraction));
  for (int back = 0; back <= kLongestLeapGap; ++back) {
    const year_month_day date = (last_year - years(back)) / static_cast<int>(name_at / 3 + 1) / day;
    if (date.ok() && sys_days(date) + in_day <= latest)
      return {(sys_days(date) + in_day).time_since_epoch().count(), 0, Timestamp::kWall,
              char_at(text, 15) == '.'};
  }
  return {};
}

Timestamp time_of(std::string_view text) {
  if (const Timestamp time = take_time(text)) return time;
  if (const Timestamp time = take_epoch(text)) return time;
  if (text.size() == 19) text.remove_suffix(3);
  const int64_t scale = text.size() == 13 ? 1000 : text.size() == 16 ? 1 : 0;
  const int64_t microseconds = integer_of(text) * scale;
  return microseconds > 0 ? Timestamp{microseconds, 0, Timestamp::kUtc, true} : Timestamp{};
}

}  // namespace rk::log
