// Remembers what prefixes were guessed to mean. After its time, a session's prefix is mostly the same.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "core/log/prefix/prefix_pattern.h"

namespace rk::log {

class PrefixCache {
 public:
  // Without a pattern, the fields are guessed.
  explicit PrefixCache(const PrefixPattern* pattern) : pattern_(pattern) {}

  const PrefixPattern* pattern() const { return pattern_; }

  // The names are valid until the next call, and as long as the prefix.
  const Fields& read(std::string_view prefix);

 private:
  static constexpr size_t kSlots = 256;

  struct Slot {
    std::string text;
    Fields fields;
  };

  Timestamp take_first_time(std::string_view& prefix);

  const PrefixPattern* pattern_;
  std::vector<Slot> slots_;
  size_t guesses_ = 0;
  std::string time_text_;  // With the byte after it.
  Timestamp time_;
  Fields fields_;
};

}  // namespace rk::log
