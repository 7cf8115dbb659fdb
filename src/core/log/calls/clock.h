// Arithmetic on two times of one log.
#pragma once

#include <cstdint>

#include "core/log/lines/timestamp.h"

namespace rk::log {

inline double ms_between(const Timestamp& from, const Timestamp& to) {
  return static_cast<double>(to.microseconds - from.microseconds) / 1000;
}

// In microseconds, by how much their difference can be wrong. %t gives whole seconds.
inline int64_t clock_step(const Timestamp& one, const Timestamp& other) {
  constexpr int64_t kSecond = 1'000'000;
  return one.microseconds % kSecond == 0 && other.microseconds % kSecond == 0 ? kSecond : 1000;
}

}  // namespace rk::log
