/* The background worker. It samples the sessions, makes room in the tables and writes the history. */
#include "pg/bridge.h"

#include "miscadmin.h"
#include "portability/instr_time.h"
#include "postmaster/bgworker.h"
#include "postmaster/interrupt.h"
#include "storage/ipc.h"
#include "storage/latch.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "pg/stats/memory.h"
#include "pg/stats/settings.h"
#include "pg/stats/worker/processes.h"
#include "pg/stats/worker/worker.h"

#define NAME "rk_fingerprint worker"

extern PGDLLEXPORT void pg_rk_worker_main(Datum argument);

/* It reads no table. It connects all the same, to be seen in pg_stat_activity. */
void rk_register_worker(void) {
  BackgroundWorker worker = {.bgw_name = NAME,
                             .bgw_type = NAME,
                             .bgw_flags = BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION,
                             .bgw_start_time = BgWorkerStart_ConsistentState,
                             .bgw_restart_time = 1,
                             .bgw_library_name = "rk_fingerprint",
                             .bgw_function_name = "pg_rk_worker_main"};

  if (!IsBinaryUpgrade) RegisterBackgroundWorker(&worker);
}

static int64 steady_microseconds(void) {
  instr_time now;

  INSTR_TIME_SET_CURRENT(now);
  return (int64)INSTR_TIME_GET_MICROSEC(now);
}

static int64 interval(void) { return rk_history_seconds * USECS_PER_SEC; }

static void keep(rk_worker* worker, TimestampTz now) {
  rk_status status;

  LWLockAcquire(rk_keeper_lock, LW_EXCLUSIVE);
  status = rk_worker_keep(worker, rk_history_settings_now(), now);
  LWLockRelease(rk_keeper_lock);
  rk_check(status);
  rk_report_history_warnings();
  /* Those of a role or a session that had the setting on, and has gone. */
  if (!rk_settings.keeps_examples) rk_forget_examples(rk_server_stats, now - 10 * USECS_PER_MINUTE);
}

static void rest(rk_worker* worker) {
  const long ms = (long)(rk_worker_pause(worker, interval(), GetCurrentTimestamp()) + 999) / 1000;

  (void)WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, ms, PG_WAIT_EXTENSION);
  ResetLatch(MyLatch);
  CHECK_FOR_INTERRUPTS();
  if (!ConfigReloadPending) return;
  ConfigReloadPending = false;
  ProcessConfigFile(PGC_SIGHUP);
}

void pg_rk_worker_main(Datum argument pg_attribute_unused()) {
  MemoryContext scratch = AllocSetContextCreate(TopMemoryContext, NAME, ALLOCSET_DEFAULT_SIZES);
  rk_worker* worker;
  int64 last;

  pqsignal(SIGHUP, SignalHandlerForConfigReload);
  pqsignal(SIGTERM, SignalHandlerForShutdownRequest);
  BackgroundWorkerUnblockSignals();
  BackgroundWorkerInitializeConnection(NULL, NULL, 0);
  rk_check(rk_worker_new(rk_server_stats, &worker));
  MemoryContextSwitchTo(scratch);
  for (last = steady_microseconds(); !ShutdownRequestPending; rest(worker)) {
    const TimestampTz now = GetCurrentTimestamp();
    const int64 elapsed = steady_microseconds() - last;

    last += elapsed;
    /* After a long stall, one sample cannot stand for all of it. */
    rk_sample_processes(worker, now, Min(Max(elapsed, 0), USECS_PER_SEC));
    if (rk_worker_has_work(worker, interval(), rk_history_settings_now().max_bytes, now, elapsed))
      keep(worker, now);
    MemoryContextReset(scratch);
  }
  /* The open period stays in shared memory. With 1 the worker starts again, unless the server stops. */
  proc_exit(1);
}
