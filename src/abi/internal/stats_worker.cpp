#include "abi/internal/stats_worker.h"

#include "abi/internal/stats_handles.h"
#include "core/stats/sampler/sampler.h"

using rk::Interrupt;
using namespace rk::abi;
using namespace rk::stats;

static_assert(RK_WAITS_FOR_TABLE == static_cast<int>(Activity::State::kWaitsForTable) &&
              RK_OTHER_LOCK == static_cast<int>(Lock::Kind::kOther));

struct rk_worker {
  rk_stats& stats;
  Sampler sampler;
  PeriodClock clock{};
  std::optional<PeriodClock::Turn> turn{};
  uint64_t max_bytes = UINT64_MAX;  // What the history was last fitted to.
};

rk_status rk_worker_new(rk_stats* stats, rk_worker** worker) noexcept {
  return guarded(nullptr, [&](Interrupt&) {
    *worker = std::make_unique<rk_worker>(rk_worker{*stats, Sampler(stats->keeper.shared())}).release();
  });
}

void rk_worker_note_shape(const rk_worker* worker, rk_activity* activity) noexcept {
  activity->shape = worker->sampler.shape_in(activity->slot);
}

bool rk_worker_wants_locks(const rk_worker* worker, const rk_activity* activities, size_t count,
                           int64_t now) noexcept {
  return worker->sampler.wants_locks({as_core<Activity>(activities), count}, now);
}

rk_status rk_worker_see_locks(rk_worker* worker, const rk_lock* locks, size_t count, int64_t now) noexcept {
  return guarded(nullptr, [&](Interrupt&) { worker->sampler.see_locks({as_core<Lock>(locks), count}, now); });
}

rk_status rk_worker_sample(rk_worker* worker, const rk_activity* activities, size_t count, int64_t now,
                           int64_t elapsed, const rk_stats_settings* settings, const uint32_t** to_signal,
                           size_t* signal_count) noexcept {
  return guarded(nullptr, [&](Interrupt&) {
    const std::span<const uint32_t> slots = worker->sampler.sample(
        {as_core<Activity>(activities), count}, now, elapsed, *as_core<Settings>(settings));
    *to_signal = slots.data();
    *signal_count = slots.size();
  });
}

bool rk_worker_has_work(rk_worker* worker, int64_t interval, uint64_t max_bytes, int64_t now,
                        int64_t elapsed) noexcept {
  const Keeper& keeper = worker->stats.keeper;
  worker->turn = worker->clock.tick(keeper.shared().period_start, interval, now, elapsed);
  return worker->turn.has_value() || worker->max_bytes != max_bytes || keeper.needs_tidying();
}

rk_status rk_worker_keep(rk_worker* worker, rk_history_settings history, int64_t now) noexcept {
  return guarded(nullptr, [&](Interrupt&) {
    Keeper& keeper = worker->stats.keeper;
    const HistorySettings settings = settings_of(worker->stats, history);
    if (std::exchange(worker->max_bytes, settings.max_bytes) != settings.max_bytes)
      keeper.fit_history(now, settings);
    if (const auto turn = worker->turn) keeper.close_period(*turn, settings);
    if (keeper.needs_tidying()) keeper.tidy(now);
  });
}

int64_t rk_worker_pause(rk_worker* worker, int64_t interval, int64_t now) noexcept {
  return worker->clock.pause(interval, now);
}
