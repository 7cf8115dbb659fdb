/* The functions that read the statistics, and rk_shapes_reset. */
#include "pg/bridge.h"

#include "catalog/pg_authid.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "storage/fd.h"
#include "storage/latch.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "pg/compat.h"
#include "pg/preloading.h"
#include "pg/stats/memory.h"
#include "pg/stats/readers/rows.h"
#include "pg/stats/settings.h"

/* Lives in a memory context, and ends with it however the function does. */
typedef struct Reader {
  MemoryContextCallback on_end;
  rk_reading* reading;
  int reserved_files;
} Reader;

static void end_reader(void* argument) {
  Reader* reader = argument;

  rk_reading_free(reader->reading);
  for (; reader->reserved_files > 0; reader->reserved_files--) ReleaseExternalFD();
}

static Reader* new_reader(rk_view view) {
  Reader* reader = palloc0(sizeof *reader);

  reader->on_end = (MemoryContextCallback){.func = end_reader, .arg = reader};
  MemoryContextRegisterResetCallback(CurrentMemoryContext, &reader->on_end);
  rk_check(rk_reading_new(rk_server_stats, view, &reader->reading));
  return reader;
}

static void check_rights(const char* function) {
  if (!has_privs_of_role(GetUserId(), ROLE_PG_READ_ALL_STATS)) {
    ereport(
        ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE), errmsg("permission denied for function %s", function),
        errdetail(
            "Only roles with the privileges of pg_read_all_stats or pg_monitor may read the statistics."));
  }
  rk_require_preloading(function);
}

/* Other sessions may have it on, and the statistics are those of the whole server. */
static void check_tracking(const char* function) {
  if (rk_settings.is_tracking || rk_stats_has_figures(rk_server_stats)) return;
  ereport(
      ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
      errmsg("%s needs rk_fingerprint.track_shapes = on", function),
      errhint("Run ALTER SYSTEM SET rk_fingerprint.track_shapes = on, and then SELECT pg_reload_conf()."));
}

/* A month counts as 30 days. */
static int64 microseconds_in(const Interval* span, const char* name, double most, const char* most_in_words) {
  const double length =
      (double)span->time + ((double)span->month * DAYS_PER_MONTH + span->day) * USECS_PER_DAY;

  if (length <= 0 || length > most) {
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("%s must be more than 0 seconds and at most %s, not %s", name, most_in_words,
                   DatumGetCString(DirectFunctionCall1(interval_out, PointerGetDatum(span)))));
  }
  return (int64)length;
}

static TimestampTz copy_totals(Reader* reader) {
  TimestampTz now;
  rk_status status;

  LWLockAcquire(rk_keeper_lock, LW_SHARED);
  status = rk_reading_copy_totals(reader->reading, now = GetCurrentTimestamp());
  LWLockRelease(rk_keeper_lock);
  rk_check(status);
  return now;
}

static void take_sample(Reader* reader, const Interval* sample) {
  const int64 length = microseconds_in(sample, "sample", USECS_PER_DAY, "a day");
  const TimestampTz end = copy_totals(reader) + length;

  for (long ms; (ms = TimestampDifferenceMilliseconds(GetCurrentTimestamp(), end)) > 0;) {
    (void)WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, ms, WAIT_EVENT_PG_SLEEP);
    ResetLatch(MyLatch);
    CHECK_FOR_INTERRUPTS();
  }
  copy_totals(reader);
}

static void write_time_of_day(int64_t time, char* text, size_t room) {
  const pg_time_t seconds = timestamptz_to_time_t(time);
  const struct pg_tm* local = pg_localtime(&seconds, session_timezone);

  if (local != NULL) pg_strftime(text, room, "%H:%M:%S", local);
}

static void open_range(Reader* reader, FunctionCallInfo fcinfo) {
  const TimestampTz since = PG_NARGS() < 2 || PG_ARGISNULL(0) ? DT_NOBEGIN : PG_GETARG_TIMESTAMPTZ(0);
  const TimestampTz until = PG_NARGS() < 2 || PG_ARGISNULL(1) ? DT_NOEND : PG_GETARG_TIMESTAMPTZ(1);
  const int64 step =
      PG_NARGS() < 3 || PG_ARGISNULL(2)
          ? 0
          : microseconds_in(PG_GETARG_INTERVAL_P(2), "step", 36525.0 * USECS_PER_DAY, "100 years");
  rk_status status;

  if (until < since) {
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("the range ends at %s, before it starts at %s", pstrdup(timestamptz_to_str(until)),
                   pstrdup(timestamptz_to_str(since))));
  }
  /* The server closes some of its own files if it must. */
  while (reader->reserved_files < RK_MOST_HISTORY_FILES && AcquireExternalFD()) reader->reserved_files++;
  LWLockAcquire(rk_keeper_lock, LW_SHARED);
  status =
      rk_reading_open_range(reader->reading, since, until, step, GetCurrentTimestamp(), write_time_of_day);
  LWLockRelease(rk_keeper_lock);
  if (status == RK_INTERNAL_ERROR) ereport(ERROR, errcode(ERRCODE_IO_ERROR), errmsg("%s", rk_last_error()));
  rk_check(status);
}

/* With one argument a function reads the running totals or a sample, and else a range of the history. */
static Datum give_rows(FunctionCallInfo fcinfo, rk_view view) {
  const char* function = get_func_name(fcinfo->flinfo->fn_oid);
  const RkRows rows = rk_begin_rows(fcinfo);
  MemoryContext reader_context =
      AllocSetContextCreate(CurrentMemoryContext, "rk_fingerprint reader", ALLOCSET_SMALL_SIZES);
  MemoryContext row_context =
      AllocSetContextCreate(reader_context, "rk_fingerprint rows", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller_context = MemoryContextSwitchTo(reader_context);
  Reader* reader;
  rk_cells cells;

  check_rights(function);
  if (view != RK_VIEW_STATUS) check_tracking(function);
  reader = new_reader(view);
  if (PG_NARGS() != 1) {
    open_range(reader, fcinfo);
  } else if (PG_ARGISNULL(0)) {
    copy_totals(reader);
  } else {
    take_sample(reader, PG_GETARG_INTERVAL_P(0));
  }
  MemoryContextSwitchTo(row_context);
  do {
    CHECK_FOR_INTERRUPTS();
    rk_check(rk_reading_next(reader->reading, &rk_server, &cells));
    rk_add_rows(rows, cells);
    MemoryContextReset(row_context);
  } while (cells.count > 0);
  for (const char* warning; (warning = rk_reading_warning(reader->reading)) != NULL;)
    ereport(WARNING, errmsg("%s", warning));
  MemoryContextSwitchTo(caller_context);
  MemoryContextDelete(reader_context);
  return (Datum)0;
}

#define READER(name, view)   \
  PG_FUNCTION_INFO_V1(name); \
  Datum name(PG_FUNCTION_ARGS) { return give_rows(fcinfo, view); }

READER(pg_rk_shapes, RK_VIEW_SHAPES)
READER(pg_rk_shape_errors, RK_VIEW_ERRORS)
READER(pg_rk_shape_sources, RK_VIEW_SOURCES)
READER(pg_rk_shape_waits, RK_VIEW_WAITS)
READER(pg_rk_shape_plans, RK_VIEW_PLANS)
READER(pg_rk_shape_loops, RK_VIEW_LOOPS)
READER(pg_rk_transactions, RK_VIEW_TRANSACTIONS)
READER(pg_rk_history, RK_VIEW_HISTORY)
READER(pg_rk_findings, RK_VIEW_FINDINGS)
READER(pg_rk_periods, RK_VIEW_PERIODS)
READER(pg_rk_status, RK_VIEW_STATUS)

/* Anyone may install the extension, so only a superuser's grant counts: the function must be a superuser's.
 */
PG_FUNCTION_INFO_V1(pg_rk_shapes_reset);
Datum pg_rk_shapes_reset(PG_FUNCTION_ARGS) {
  const Oid function = fcinfo->flinfo->fn_oid;
  const Oid owner = GetSysCacheOid1(PROCOID, Anum_pg_proc_proowner, ObjectIdGetDatum(function));
  rk_status status;

  if (!superuser() && (!superuser_arg(owner) || object_aclcheck(ProcedureRelationId, function, GetUserId(),
                                                                ACL_EXECUTE) != ACLCHECK_OK)) {
    aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, "rk_shapes_reset");
  }
  rk_require_preloading("rk_shapes_reset");
  LWLockAcquire(rk_keeper_lock, LW_EXCLUSIVE);
  status = rk_stats_reset(rk_server_stats, rk_history_settings_now(), GetCurrentTimestamp());
  LWLockRelease(rk_keeper_lock);
  rk_check(status);
  rk_report_history_warnings();
  PG_RETURN_VOID();
}
