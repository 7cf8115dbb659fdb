// What the core throws, besides std::bad_alloc. src/abi turns each into a status.
#pragma once

#include <stdexcept>

namespace rk {

// The message is shown to the user: it gives the offending value and what would be valid.
struct InvalidArgument : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The message is shown to the user: it names the limit.
struct LimitExceeded : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Interrupted : std::exception {};

}  // namespace rk
