// Reads the detail of a deadlock:
//
//   Process 71 waits for ShareLock on transaction 803; blocked by process 72.
//   Process 72 waits for ShareLock on transaction 802; blocked by process 71.
//   Process 71: UPDATE ...
//   Process 72: UPDATE ...
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "core/base/interrupt.h"

namespace rk::log {

struct DeadlockSide {
  uint64_t pid;
  uint64_t blocked_by;
  std::string_view query{};  // Empty if it is missing, or if the server may have cut it.
};

// The first is the process that failed.
std::vector<DeadlockSide> sides_of_deadlock(std::string_view detail, Interrupt& interrupt);

}  // namespace rk::log
