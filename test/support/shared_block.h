#pragma once

#include <cstdlib>
#include <memory>

#include "core/stats/session/shared.h"

namespace rk::testing {

// The shared memory of a server that has no processes.
class SharedBlock {
 public:
  SharedBlock(uint32_t shapes, uint32_t sessions, stats::Time now)
      : block_(std::aligned_alloc(stats::kCacheLine, stats::Shared::bytes_for(shapes, sessions))),
        shared_(stats::Shared::make(block_.get(), shapes, sessions, now)) {}

  stats::Shared& operator*() const { return *shared_; }
  stats::Shared* operator->() const { return shared_; }

 private:
  struct Free {
    void operator()(void* block) const { std::free(block); }
  };

  std::unique_ptr<void, Free> block_;
  stats::Shared* shared_;
};

}  // namespace rk::testing
