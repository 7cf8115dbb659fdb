#include "pg/stats/worker/processes.h"

#include <signal.h>

#include "miscadmin.h"
#include "storage/lock.h"
#include "utils/wait_event.h"

#include "pg/stats/memory.h"
#include "pg/stats/settings.h"

#define WAIT_CLASS 0xFF000000U

static uint8_t state_of(uint32 wait, const volatile PgBackendStatus* status) {
  if (wait == (PG_WAIT_LOCK | LOCKTAG_RELATION)) return RK_WAITS_FOR_TABLE;
  if ((wait & WAIT_CLASS) == PG_WAIT_LOCK) return RK_WAITS_FOR_LOCK;
  switch (status != NULL ? status->st_state : STATE_RUNNING) {
    case STATE_RUNNING:
    case STATE_FASTPATH:
    case STATE_DISABLED:
      return wait == WAIT_EVENT_CLIENT_READ ? RK_READS_CLIENT : RK_WORKS;
    default:
      return RK_IS_IDLE;
  }
}

/* Reads without locks, as pg_stat_activity does for the wait event. */
static size_t find_activities(const rk_worker* worker, rk_activity* activities) {
  size_t count = 0;

  for (int i = 0; i < MaxBackends; i++) {
    const volatile PGPROC* process = &ProcGlobal->allProcs[i];
    const bool is_worker = i >= MaxConnections;
    const PGPROC* client = is_worker ? process->lockGroupLeader : &ProcGlobal->allProcs[i];
    const uint32 wait = process->wait_event_info;
    rk_activity* activity = &activities[count];

    if (process->pid == 0 || client == NULL || rk_slot_of(client) < 0) continue;
    *activity =
        (rk_activity){rk_slot_of(client), is_worker, state_of(wait, is_worker ? NULL : rk_slot_statuses[i])};
    if (activity->state != RK_IS_IDLE) {
      rk_worker_note_shape(worker, activity);
      activity->wait_type = pgstat_get_wait_event_type(wait);
      activity->wait_event = pgstat_get_wait_event(wait);
    }
    count++;
  }
  return count;
}

static uint8_t kind_of(const LOCKTAG* tag) {
  switch (tag->locktag_type) {
    case LOCKTAG_RELATION:
      return RK_LOCK_OF_TABLE;
    case LOCKTAG_TUPLE:
      return RK_LOCK_OF_ROW;
    case LOCKTAG_TRANSACTION:
    case LOCKTAG_VIRTUALTRANSACTION:
    case LOCKTAG_SPECULATIVE_TOKEN:
      return RK_LOCK_OF_TRANSACTION;
    default:
      return RK_OTHER_LOCK;
  }
}

static void show_locks(rk_worker* worker, TimestampTz now) {
  const LockData* all = GetLockStatusData();
  rk_lock* locks = palloc_extended(all->nelements * sizeof(rk_lock), MCXT_ALLOC_HUGE);

  for (int i = 0; i < all->nelements; i++) {
    const LockInstanceData* lock = &all->locks[i];

    locks[i] = (rk_lock){
        .kind = kind_of(&lock->locktag),
        .table = lock->locktag.locktag_field2,
        .pid = lock->leaderPid,
        .held = (uint16_t)lock->holdMask,
        .awaited = (uint8_t)lock->waitLockMode,
        .conflicts = (uint16_t)GetLockTagsMethodTable(&lock->locktag)->conflictTab[lock->waitLockMode],
        .wait_start = lock->waitStart};
    StaticAssertStmt(sizeof locks[i].tag == sizeof lock->locktag, "a lock's tag has 16 bytes");
    memcpy(locks[i].tag, &lock->locktag, sizeof lock->locktag);
  }
  rk_check(rk_worker_see_locks(worker, locks, all->nelements, now));
}

void rk_sample_processes(rk_worker* worker, TimestampTz now, int64 elapsed) {
  rk_activity* activities = palloc(MaxBackends * sizeof(rk_activity));
  const size_t count = find_activities(worker, activities);
  const uint32_t* to_signal;
  size_t signal_count;

  if (rk_worker_wants_locks(worker, activities, count, now)) show_locks(worker, now);
  rk_check(
      rk_worker_sample(worker, activities, count, now, elapsed, &rk_settings, &to_signal, &signal_count));
  for (size_t i = 0; i < signal_count; i++) {
    const volatile PGPROC* process = &ProcGlobal->allProcs[to_signal[i]];
    const int pid = process->pid;

    /* calls/client.c has the handler. */
    if (pid != 0 && (process->wait_event_info & WAIT_CLASS) == PG_WAIT_LOCK) (void)kill(pid, SIGUSR2);
  }
}
