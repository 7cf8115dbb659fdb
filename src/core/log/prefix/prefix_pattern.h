// Reads prefixes by a log_line_prefix that the user gave.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/log/prefix/prefix.h"

namespace rk::log {

class PrefixPattern {
 public:
  static constexpr size_t kMaxBytes = 1024;
  static constexpr size_t kMaxEscapes = 48;

  // Throws InvalidArgument past those limits, and for a line break.
  explicit PrefixPattern(std::string_view setting);

  // Nothing unless the whole prefix fits. Linear time: a search that takes longer counts as no fit.
  std::optional<Fields> match(std::string_view prefix) const;

  bool has_text(char c) const;

 private:
  // Plain text, and then an escape such as %-10u. The last step has no letter.
  struct Step {
    std::string text;
    char letter = '\0';
    size_t width = 0;
    bool pads_right = false;
  };

  struct Attempt {
    Fields fields;
    size_t tries_left;
  };

  bool match_from(size_t index, std::string_view rest, Attempt& attempt) const;
  bool match_name(size_t index, std::string_view rest, Attempt& attempt) const;
  bool match_after_value(size_t index, size_t value_size, std::string_view rest, Attempt& attempt) const;

  std::vector<Step> steps_;
};

}  // namespace rk::log
