#pragma once

#include <algorithm>
#include <cstddef>

#include "core/base/errors.h"

namespace rk {

// Lets the host stop long work. Every loop whose length depends on the input reports to one of these.
class Interrupt {
 public:
  using Callback = bool (*)(void* context);

  // A unit of work is a byte scanned or one step of a loop, up to a cache miss or two.
  static constexpr size_t kUnitsPerPoll = size_t{1} << 16;

  Interrupt() = default;
  Interrupt(Callback should_stop, void* context) : should_stop_(should_stop), context_(context) {}

  // Throws Interrupted if the host wants to stop.
  void poll() const {
    if (should_stop_ != nullptr && should_stop_(context_)) throw Interrupted();
  }

  // Counts work, and polls once enough has gathered.
  void advance(size_t units = 1) {
    units_ += units;
    if (units_ >= kUnitsPerPoll) [[unlikely]] {
      units_ = 0;
      poll();
    }
  }

  // Calls work(begin, end) on consecutive slices of [0, count), polling between them.
  template <class Work>
  void in_slices(size_t count, Work&& work) {
    for (size_t begin = 0; begin < count; begin += kUnitsPerPoll) {
      const size_t end = std::min(count, begin + kUnitsPerPoll);
      work(begin, end);
      advance(end - begin);
    }
  }

 private:
  Callback should_stop_ = nullptr;
  void* context_ = nullptr;
  size_t units_ = 0;
};

}  // namespace rk
