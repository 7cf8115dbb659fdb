#include "core/log/prefix/prefix_numbers.h"

#include "core/log/lines/text.h"
#include "core/log/prefix/prefix.h"

namespace rk::log {
namespace {

constexpr Place kSessionId{'c', 'c'};
constexpr Place kBracketed{'[', ']'};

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
    std::string_view rest = prefix.substr(at);
    if (const int32_t pid = take_session_id(rest)) {
      add(kSessionId, pid);
      at = prefix.size() - rest.size();
    } else if (!is_digit(rest[0])) {
      ++at;
    } else if (take_time(rest) || take_epoch(rest)) {
      at = prefix.size() - rest.size();
    } else {
      uint64_t value = 0;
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
