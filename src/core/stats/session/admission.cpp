#include "core/stats/session/admission.h"

namespace rk::stats {
namespace {

bool is_full(Shared& shared, const Slot& own, const Limit& limit) {
  int32_t running = 0;
  for (Slot& slot : shared.slots) {
    if (running == limit.sessions) break;
    if (&slot == &own || slot.phase != Phase::kRunning) continue;
    const std::lock_guard guard(slot.lock);
    running += slot.shown.is_admitted && limit.matches(slot.shown.fingerprint, slot.shown.sources);
  }
  return running == limit.sessions;
}

}  // namespace

const Limit* admit(Shared& shared, Slot& slot, const Limits& limits, const Source* schema) {
  // Nobody else writes what a running statement shows.
  Shown& shown = slot.shown;
  SourceIds sources = shown.sources;
  if (schema != nullptr) sources.add(schema->id());
  std::unique_lock admission(shared.admission_lock, std::defer_lock);
  for (const Limit& limit : limits.items()) {
    if (!limit.matches(shown.fingerprint, sources)) continue;
    if (schema != nullptr && limit.matches(shown.fingerprint, shown.sources)) continue;
    if (limit.sessions > 0 && !admission) admission.lock();
    if (is_full(shared, slot, limit)) return &limit;
  }
  const std::lock_guard guard(slot.lock);
  shown.sources = sources;
  shown.is_admitted = true;
  return nullptr;
}

}  // namespace rk::stats
