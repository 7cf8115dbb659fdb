#include "core/stats/session/shared.h"

namespace rk::stats {

Shared::Shared(Region& region, uint32_t max_shapes, uint32_t sessions)
    : max_shapes(max_shapes),
      slots(region.make<Slot>(sessions)),
      mailbox(reinterpret_cast<Mailbox*>(region.reserve(sizeof(Mailbox)))),
      tables{Table(region, Room::for_shapes(max_shapes)), Table(region, Room::for_transactions(max_shapes))},
      examples(region, max_shapes) {
  if (mailbox != nullptr) new (mailbox) Mailbox;
}

size_t Shared::bytes_for(uint32_t max_shapes, uint32_t sessions) {
  Region measure;
  measure.reserve(sizeof(Shared));
  const Shared unused(measure, max_shapes, sessions);
  return measure.size();
}

Shared* Shared::make(void* block, uint32_t max_shapes, uint32_t sessions, Time now) {
  Region region(block);
  auto* shared = new (region.reserve(sizeof(Shared))) Shared(region, max_shapes, sessions);
  shared->period_start = now;
  shared->counting_since = now;
  return shared;
}

}  // namespace rk::stats
