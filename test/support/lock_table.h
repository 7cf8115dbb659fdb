// Rows of the server's lock table.
#pragma once

#include "core/stats/sampler/blockers.h"

namespace rk::testing::locks {

using enum stats::Lock::Kind;

// The server's modes, and what each conflicts with.
inline constexpr uint8_t kRead = 1, kLockRows = 2, kWrite = 3, kShare = 5, kExclusive = 7, kAlter = 8;
inline constexpr uint16_t kConflicts[] = {0, 0x100, 0x180, 0x1E0, 0x1F0, 0x1D8, 0x1F8, 0x1FC, 0x1FE};

inline stats::Lock holds(int32_t pid, stats::Lock::Kind kind, uint32_t object, uint8_t mode) {
  return {{object, static_cast<uint64_t>(kind)}, kind, object, pid,
          static_cast<uint16_t>(1 << mode),      0,    0,      0};
}

inline stats::Lock awaits(int32_t pid, stats::Lock::Kind kind, uint32_t object, uint8_t mode,
                          stats::Time since) {
  return {{object, static_cast<uint64_t>(kind)}, kind, object, pid, 0, mode, kConflicts[mode], since};
}

}  // namespace rk::testing::locks
