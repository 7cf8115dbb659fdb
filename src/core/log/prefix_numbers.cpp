#include "core/log/prefix_numbers.h"

#include "core/sql/lex/token.h"

namespace rk::log {
namespace {

constexpr Place kSessionId{'c', 'c'};
constexpr Place kBracketed{'[', ']'};

// In these patterns 9 stands for a digit and x for a hex digit.
constexpr std::string_view kTimes[] = {"9999-99-99 99:99:99.999", "9999-99-99 99:99:99", "9999999999.999"};
constexpr std::string_view kSessionIdStart = "xxxxxxxx.x";

using sql::is_digit;
using sql::is_hex_digit;
using sql::starts_word;

bool starts_like(std::string_view text, std::string_view pattern) {
  if (text.size() < pattern.size()) return false;
  for (size_t i = 0; i < pattern.size(); ++i) {
    const char wanted = pattern[i];
    if (!(wanted == '9' ? is_digit(text[i]) : wanted == 'x' ? is_hex_digit(text[i]) : text[i] == wanted)) {
      return false;
    }
  }
  return true;
}

// The dot is the quickest way to say no.
bool starts_with_session_id(std::string_view text) {
  constexpr size_t kDot = kSessionIdStart.find('.');
  return text.size() > kDot && text[kDot] == '.' && starts_like(text, kSessionIdStart);
}

size_t time_length(std::string_view text) {
  for (const std::string_view pattern : kTimes) {
    if (starts_like(text, pattern)) return pattern.size();
  }
  return 0;
}

// A query id (%Q) can be negative.
bool is_sign(std::string_view prefix, size_t at) {
  return prefix[at] == '-' && (at == 0 || !(is_digit(prefix[at - 1]) || starts_word(prefix[at - 1])));
}

// What stands beside a number, from `at` on in the direction of `step`: 'a' for a letter that touches it,
// else the nearest punctuation past any padding or sign, else a space.
char neighbour(std::string_view prefix, size_t at, ptrdiff_t step) {
  if (at < prefix.size() && starts_word(prefix[at])) return 'a';
  while (at < prefix.size() && (prefix[at] == ' ' || is_sign(prefix, at))) at += step;
  if (at >= prefix.size() || starts_word(prefix[at]) || is_digit(prefix[at])) return ' ';
  return prefix[at];
}

}  // namespace

bool Place::is_customary() const { return *this == kSessionId || *this == kBracketed; }

PrefixNumbers::PrefixNumbers(std::string_view prefix) {
  for (size_t at = 0; at < prefix.size() && count_ < kMaxCount;) {
    const std::string_view rest = prefix.substr(at);
    uint64_t value = 0;
    if (starts_with_session_id(rest)) {
      // The process id after the dot is enough.
      for (at += kSessionIdStart.size() - 1; at < prefix.size() && is_hex_digit(prefix[at]); ++at) {
        value = value * 16 + (is_digit(prefix[at]) ? prefix[at] - '0' : sql::to_lower(prefix[at]) - 'a' + 10);
      }
      add(kSessionId, value);
    } else if (!is_digit(rest[0])) {
      ++at;
    } else if (const size_t length = time_length(rest)) {
      at += length;
    } else {
      const char before = neighbour(prefix, at - 1, -1);
      for (; at < prefix.size() && is_digit(prefix[at]); ++at) value = value * 10 + (prefix[at] - '0');
      add({before, neighbour(prefix, at, 1)}, value);
    }
  }
}

void PrefixNumbers::add(Place place, uint64_t value) {
  for (const Number& earlier : *this) {
    place.ordinal += earlier.place.before == place.before && earlier.place.after == place.after;
  }
  numbers_[count_++] = {place, value};
}

std::optional<uint64_t> PrefixNumbers::at(Place place) const {
  for (const Number& number : *this) {
    if (number.place == place) return number.value;
  }
  return std::nullopt;
}

}  // namespace rk::log
