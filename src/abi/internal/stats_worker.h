/* What the background worker does with the statistics. core/stats/sampler has the contracts. */
#ifndef RK_ABI_INTERNAL_STATS_WORKER_H
#define RK_ABI_INTERNAL_STATS_WORKER_H

#include "abi/internal/stats.h"

typedef struct rk_worker rk_worker;

enum { RK_IS_IDLE, RK_READS_CLIENT, RK_WORKS, RK_WAITS_FOR_LOCK, RK_WAITS_FOR_TABLE };

typedef struct rk_activity {
  uint32_t slot;
  bool is_worker;
  uint8_t state;
  const char* wait_type;
  const char* wait_event;
  uint64_t shape;
} rk_activity;

enum { RK_LOCK_OF_TABLE, RK_LOCK_OF_ROW, RK_LOCK_OF_TRANSACTION, RK_OTHER_LOCK };

typedef struct rk_lock {
  uint64_t tag[2];
  uint8_t kind;
  uint32_t table;
  int32_t pid;
  uint16_t held;
  uint8_t awaited;
  uint16_t conflicts;
  int64_t wait_start;
} rk_lock;

/* It lasts as long as its process. */
RK_INTERNAL rk_status rk_worker_new(rk_stats* stats, rk_worker** worker) RK_NOEXCEPT;

/* Call right after reading what the process does. */
RK_INTERNAL void rk_worker_note_shape(const rk_worker* worker, rk_activity* activity) RK_NOEXCEPT;

RK_INTERNAL bool rk_worker_wants_locks(const rk_worker* worker, const rk_activity* activities, size_t count,
                                       int64_t now) RK_NOEXCEPT;
RK_INTERNAL rk_status rk_worker_see_locks(rk_worker* worker, const rk_lock* locks, size_t count,
                                          int64_t now) RK_NOEXCEPT;

/* The slots that must be signalled are valid until the next call. */
RK_INTERNAL rk_status rk_worker_sample(rk_worker* worker, const rk_activity* activities, size_t count,
                                       int64_t now, int64_t elapsed, const rk_stats_settings* settings,
                                       const uint32_t** to_signal, size_t* signal_count) RK_NOEXCEPT;

/* Call once for each sample. If it gives true, call rk_worker_keep under the keeper's lock. */
RK_INTERNAL bool rk_worker_has_work(rk_worker* worker, int64_t interval, uint64_t max_bytes, int64_t now,
                                    int64_t elapsed) RK_NOEXCEPT;
RK_INTERNAL rk_status rk_worker_keep(rk_worker* worker, rk_history_settings history, int64_t now) RK_NOEXCEPT;

/* Until the next sample, or the end of the period. */
RK_INTERNAL int64_t rk_worker_pause(rk_worker* worker, int64_t interval, int64_t now) RK_NOEXCEPT;

#endif
