#pragma once

#include <cmath>

#include "core/stats/table/table.h"

namespace rk::stats {

// Its own lock guards all but `next`, which is under the table's lock for its chains. Whoever changes the key
// or `is_listed` holds both.
struct alignas(kCacheLine) Table::Entry {
  // Lookups read these without a lock, and check the key again once they hold it.
  std::atomic<Link> next;
  Relaxed<uint32_t> database;
  Relaxed<uint64_t> fingerprint;
  Relaxed<bool> is_confirmed;
  Relaxed<bool> is_listed;
  uint8_t encoding;
  Link next_free;
  PooledText text;

  alignas(kCacheLine) SpinLock lock;

  // Instead of fading all recent sums every second, what is added later is multiplied by a growing scale.
  Time scale_start;
  Time scaled_at;
  double scale;
  Recent recent;
  double importance;

  Figures open;
  Lists lists;
  Figures closed;

  double scale_at(Time now) const {
    // A clock that was set far back or forth must not make it 0 or infinite.
    return std::exp(std::clamp(static_cast<double>(now - scale_start) / kRecentSpan, 0.0, 200.0));
  }
};

struct Table::Latencies {
  uint32_t open[kBuckets];
  int64_t closed[kBuckets];
};

}  // namespace rk::stats
