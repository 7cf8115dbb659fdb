// All that the processes of a server share.
#pragma once

#include <cstdint>
#include <span>

#include "core/stats/session/mailbox.h"
#include "core/stats/session/slot.h"
#include "core/stats/table/examples.h"

namespace rk::stats {

struct Shared {
  static size_t bytes_for(uint32_t max_shapes, uint32_t sessions);
  // `block` has that many bytes, and starts at a cache line.
  static Shared* make(void* block, uint32_t max_shapes, uint32_t sessions, Time now);

  Shared(Region& region, uint32_t max_shapes, uint32_t sessions);

  uint32_t max_shapes;
  std::span<Slot> slots;
  Mailbox* mailbox;
  Tables tables;
  Examples examples;

  // Only calls that match a limit take it, before any slot's lock.
  alignas(kCacheLine) SpinLock admission_lock;
  Relaxed<Time> last_sample;

  // Under the keeper's lock.
  Relaxed<Time> period_start;  // The worker reads this one without it.
  Time counting_since = 0;     // Since when the recent sums are kept.
  uint64_t resets = 0;
  uint64_t totals_id = 0;  // Of the saved totals, to which the periods that are written now belong. Or 0.
};

}  // namespace rk::stats
