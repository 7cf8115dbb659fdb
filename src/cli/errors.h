#pragma once

#include <stdexcept>

namespace rk::cli {

inline constexpr int kExitFailure = 1;
inline constexpr int kExitUsage = 2;

// One input cannot be read to its end. The other inputs are still read.
struct InputError : std::runtime_error {
  using runtime_error::runtime_error;
};

// An option has a value that cannot be used.
struct UsageError : std::runtime_error {
  using runtime_error::runtime_error;
};

}  // namespace rk::cli
