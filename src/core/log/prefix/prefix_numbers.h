// The numbers in a line's prefix, one of which may tell its session.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace rk::log {

// Where in a prefix a number stands. Host, user and application names hold any count of numbers, so a place
// is known by what surrounds it, and only then by its order.
struct Place {
  char before;
  char after;
  uint8_t ordinal = 0;

  bool operator==(const Place&) const = default;

  // Whether this is how a process id (%p) or a session id (%c) is usually written.
  bool is_customary() const;
};

// Leaves out times (%t, %m, %s, %n), and all but the first kMaxCount numbers.
class PrefixNumbers {
 public:
  struct Number {
    Place place;
    uint64_t value;  // Wraps around.
  };

  static constexpr size_t kMaxCount = 32;

  explicit PrefixNumbers(std::string_view prefix);

  const Number* begin() const { return numbers_.data(); }
  const Number* end() const { return begin() + count_; }

  std::optional<uint64_t> at(Place place) const;

 private:
  void add(Place place, uint64_t value);

  std::array<Number, kMaxCount> numbers_;
  size_t count_ = 0;
};

}  // namespace rk::log
