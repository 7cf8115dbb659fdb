#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>

#include "core/base/errors.h"

namespace rk::similarity {

// No value in the server is longer. Positions in two inputs laid end to end fit in 31 bits.
inline constexpr int64_t kMaxInputBytes = (int64_t{1} << 30) - 1;

inline void check_input_size(size_t bytes) {
  if (bytes > kMaxInputBytes) {
    throw LimitExceeded("input of " + std::to_string(bytes) + " bytes exceeds the limit of " +
                        std::to_string(kMaxInputBytes) + " bytes");
  }
}

inline size_t checked_size(const char* name, int64_t value, int64_t min, int64_t max) {
  if (value < min || value > max) {
    throw InvalidArgument(std::string(name) + " must be between " + std::to_string(min) + " and " +
                          std::to_string(max) + ", not " + std::to_string(value));
  }
  return value;
}

// Rows may overlap in the input, so their text together could be quadratic in it. This keeps it linear.
class OutputBudget {
 public:
  explicit OutputBudget(size_t input_bytes) : limit_(std::max(kMinBytes, kTimesInput * input_bytes)) {}

  void spend(size_t bytes) {
    spent_ += bytes;
    if (spent_ > limit_) {
      throw LimitExceeded("the text of the result exceeds the limit of " + std::to_string(limit_) +
                          " bytes, the larger of 256 MB and 100 times the input");
    }
  }

 private:
  static constexpr size_t kMinBytes = size_t{256} << 20;
  static constexpr size_t kTimesInput = 100;

  size_t limit_;
  size_t spent_ = 0;
};

}  // namespace rk::similarity
