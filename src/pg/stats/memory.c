#include "pg/stats/memory.h"

#include <unistd.h>

#include "access/xlog.h"
#include "miscadmin.h"
#include "storage/ipc.h"
#include "storage/shmem.h"
#include "utils/timestamp.h"

#include "pg/stats/settings.h"

/* Of the memory, the lock, and the history's folder in the data directory. */
#define NAME "rk_fingerprint"

rk_stats* rk_server_stats = NULL;
LWLock* rk_keeper_lock = NULL;
const PgBackendStatus** rk_slot_statuses = NULL;

static shmem_startup_hook_type next_startup_hook = NULL;

int rk_slot_of(const PGPROC* process) {
  const ptrdiff_t number = process - ProcGlobal->allProcs;

  return number < MaxConnections ? (int)number : -1;
}

static size_t bytes_of_statuses(void) { return CACHELINEALIGN(MaxConnections * sizeof(void*)); }

static size_t bytes_in_all(void) {
  return bytes_of_statuses() + rk_stats_bytes(rk_max_shapes, MaxConnections);
}

void rk_report_history_warnings(void) {
  for (const char* warning; (warning = rk_stats_warning(rk_server_stats)) != NULL;)
    ereport(WARNING, errmsg("rk_fingerprint: %s", warning));
}

/* Trouble with the history must keep the server neither from starting nor from stopping. */
static void report_outcome(rk_status status) {
  if (status != RK_OK) ereport(WARNING, errmsg("rk_fingerprint: history is being lost: %s", rk_last_error()));
  rk_report_history_warnings();
}

/* In the postmaster, when all its children are gone. After a crash the memory cannot be trusted. */
static void shut_down(int code, Datum argument pg_attribute_unused()) {
  if (code == 0)
    report_outcome(rk_stats_stop(rk_server_stats, rk_history_settings_now(), GetCurrentTimestamp()));
}

/* pg_basebackup and pg_rewind bring the files of their source, whose calls a standby never ran. */
static bool is_new_standby(void) {
  return access(BACKUP_LABEL_FILE, F_OK) == 0 && access(STANDBY_SIGNAL_FILE, F_OK) == 0;
}

/* Runs again after a crash, on new memory. */
static void start_up(void) {
  bool was_there;
  char* block;

  if (next_startup_hook != NULL) next_startup_hook();
  block = ShmemInitStruct(NAME, bytes_in_all(), &was_there);
  rk_keeper_lock = &GetNamedLWLockTranche(NAME)->lock;
  rk_slot_statuses = memset(block, 0, bytes_of_statuses());
  rk_check(rk_stats_make(block + bytes_of_statuses(), rk_max_shapes, MaxConnections, NAME,
                         GetCurrentTimestamp(), &rk_server_stats));
  if (!IsPostmasterEnvironment || IsBinaryUpgrade) return;
  report_outcome(rk_stats_start(rk_server_stats, rk_history_settings_now(), is_new_standby()));
  on_shmem_exit(shut_down, 0);
}

static void request_memory(void) {
  RequestAddinShmemSpace(bytes_in_all());
  RequestNamedLWLockTranche(NAME, 1);
}

#if PG_VERSION_NUM >= 150000
static shmem_request_hook_type next_request_hook = NULL;

static void request_in_turn(void) {
  if (next_request_hook != NULL) next_request_hook();
  request_memory();
}
#endif

void rk_reserve_stats_memory(void) {
#if PG_VERSION_NUM >= 150000
  next_request_hook = shmem_request_hook;
  shmem_request_hook = request_in_turn;
#else
  request_memory();
#endif
  next_startup_hook = shmem_startup_hook;
  shmem_startup_hook = start_up;
}
