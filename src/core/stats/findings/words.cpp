#include "core/stats/findings/words.h"

#include <cmath>

#include "core/stats/model/details.h"

namespace rk::stats {
namespace {

// Without printf, whose decimal point follows the locale.
std::string with_decimals(double value, int decimals) {
  const auto scale = static_cast<int64_t>(std::pow(10, decimals));
  const int64_t scaled = std::llround(std::clamp(value, 0.0, 1e15) * static_cast<double>(scale));
  std::string text = std::to_string(scaled / scale);
  for (size_t at = text.size(); at > 3; at -= 3) text.insert(at - 3, ",");
  return decimals > 0 ? text + "." + std::to_string(scale + scaled % scale).substr(1) : text;
}

std::string with_two_digits(double value) { return with_decimals(value, value < 1 ? 2 : value < 10 ? 1 : 0); }

}  // namespace

std::string in_time(double microseconds) {
  const auto [unit, name] = microseconds < kSecond       ? std::pair(kMillisecond, " ms")
                            : microseconds < 2 * kMinute ? std::pair(kSecond, " s")
                            : microseconds < 2 * kHour   ? std::pair(kMinute, " min")
                                                         : std::pair(kHour, " h");
  return with_two_digits(microseconds / static_cast<double>(unit)) + name;
}

std::string in_bytes(double bytes) {
  const auto [power, name] = bytes < 1e6   ? std::pair(10, " kB")
                             : bytes < 1e9 ? std::pair(20, " MB")
                                           : std::pair(30, " GB");
  return with_two_digits(std::ldexp(bytes, -power)) + name;
}

std::string in_digits(double count) { return with_decimals(count, 0); }

std::string counted(double count, std::string_view thing) {
  const std::string number = in_digits(count);
  return number + " " + std::string(thing) + (number == "1" ? "" : "s");
}

std::string sent_by(std::string_view label) {
  take_field(label);
  std::string text;
  for (std::string_view key = "application";; key = take_field(label)) {
    const std::string_view value = take_field(label);
    if (!value.empty()) text.append(text.empty() ? " (" : ", ").append(key).append(" ").append(value);
    if (label.empty()) return text.empty() ? text : text + ")";
  }
}

std::string named_sqlstate(std::string_view sqlstate) {
  static constexpr std::pair<std::string_view, std::string_view> kNames[] = {
      {"08006", "client gone"},
      {"22012", "division by zero"},
      {"22P02", "invalid value"},
      {"23502", "null in a required column"},
      {"23503", "foreign key violation"},
      {"23505", "duplicate key"},
      {"23514", "check violation"},
      {"25006", "read-only transaction"},
      {"25P02", "its transaction had failed"},
      {"25P03", "idle in transaction for too long"},
      {"26000", "no such prepared statement"},
      {"40001", "serialization failure"},
      {"40P01", "deadlock"},
      {"42501", "permission denied"},
      {"42601", "syntax error"},
      {"42703", "no such column"},
      {"42883", "no such function"},
      {"42P01", "no such table"},
      {"42P05", "prepared statement exists"},
      {"53100", "disk full"},
      {"53400", "over a limit"},
      {"55P03", "lock timeout"},
      {"57014", "timeout or cancel"},
      {"57P01", "session terminated"}};
  for (const auto& [code, name] : kNames) {
    if (code == sqlstate) return std::string(code) + " (" + std::string(name) + ")";
  }
  return std::string(sqlstate);
}

}  // namespace rk::stats
