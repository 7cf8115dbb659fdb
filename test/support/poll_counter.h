// For tests of worst cases: long texts, and the work that they take.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/base/interrupt.h"

namespace rk::testing {

// Polls happen once for so much work, so they measure it without a clock.
struct PollCounter {
  size_t polls = 0;
  size_t stop_at = SIZE_MAX;
  Interrupt interrupt{[](void* self) {
                        auto& counter = *static_cast<PollCounter*>(self);
                        return ++counter.polls >= counter.stop_at;
                      },
                      this};
};

inline std::string repeated(std::string_view piece, size_t times) {
  std::string result;
  while (times-- > 0) result += piece;
  return result;
}

}  // namespace rk::testing
