#include "pg/shapes/reading.h"

#include "catalog/pg_authid.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "storage/latch.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"
#include "utils/wait_event.h"

#include "pg/encoding.h"
#include "pg/query_id/settings.h"
#include "pg/shapes/settings.h"

#define MAX_SAMPLE_SECONDS SECS_PER_DAY

void rk_require_preloading(const char* function) {
  if (rk_shared != NULL) return;
  ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
          errmsg("%s needs rk_fingerprint in shared_preload_libraries", function),
          errhint("Add it there, set rk_fingerprint.query_id = on and rk_fingerprint.track_shapes = on, and "
                  "restart the server."));
}

/* The statistics are those of the whole server, so they can be read from where they are not collected. */
static bool is_set_for_a_database_or_role(const char* setting) {
  Oid type = TEXTOID;
  Datum start = CStringGetTextDatum(psprintf("%s=", setting));
  bool is_on = false;

  SPI_connect();
  SPI_execute_with_args(
      "SELECT s FROM pg_catalog.pg_db_role_setting, pg_catalog.unnest(setconfig) s WHERE "
      "pg_catalog.starts_with(s, $1)",
      1, &type, &start, NULL, true, 0);
  for (uint64 row = 0; row < SPI_processed && !is_on; row++) {
    (void)parse_bool(SPI_getvalue(SPI_tuptable->vals[row], SPI_tuptable->tupdesc, 1) + strlen(setting) + 1,
                     &is_on);
  }
  SPI_finish();
  return is_on;
}

static void require_setting(const char* function, const char* setting, bool is_on) {
  if (is_on || is_set_for_a_database_or_role(setting)) return;
  ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
          errmsg("%s needs %s = on", function, setting),
          errhint("Run ALTER SYSTEM SET %s = on, and then SELECT pg_reload_conf().", setting));
}

static void check_reader(const char* function) {
  if (!has_privs_of_role(GetUserId(), ROLE_PG_READ_ALL_STATS)) {
    ereport(
        ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE), errmsg("permission denied for function %s", function),
        errdetail(
            "Only roles with the privileges of pg_read_all_stats or pg_monitor may read the statistics."));
  }
  rk_require_preloading(function);
  require_setting(function, "rk_fingerprint.query_id", rk_query_id_is_on);
  require_setting(function, "rk_fingerprint.track_shapes", rk_track_shapes);
  if (compute_query_id == COMPUTE_QUERY_ID_OFF) require_setting(function, "compute_query_id", false);
}

static double seconds_in(const Interval* sample) {
  const double seconds = (double)sample->time / USECS_PER_SEC +
                         ((double)sample->month * DAYS_PER_MONTH + sample->day) * SECS_PER_DAY;

  if (seconds <= 0 || seconds > MAX_SAMPLE_SECONDS) {
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("sample must be more than 0 seconds and at most a day, not %s",
                   DatumGetCString(DirectFunctionCall1(interval_out, PointerGetDatum(sample)))));
  }
  return seconds;
}

static void wait_until(TimestampTz end) {
  for (long ms; (ms = TimestampDifferenceMilliseconds(GetCurrentTimestamp(), end)) > 0;) {
    (void)WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, ms, WAIT_EVENT_PG_SLEEP);
    ResetLatch(MyLatch);
    CHECK_FOR_INTERRUPTS();
  }
}

static RkReading sample_shapes(double seconds, RkPart part) {
  const RkSnapshot earlier = rk_take_snapshot(part);
  RkReading reading;

  wait_until(earlier.taken_at + (int64)(seconds * USECS_PER_SEC));
  reading.snapshot = rk_take_snapshot(part);
  reading.sample_seconds = (double)Max(reading.snapshot.taken_at - earlier.taken_at, 1) / USECS_PER_SEC;
  if (reading.snapshot.resets == earlier.resets) {
    rk_subtract_snapshot(&reading.snapshot, &earlier);
  } else {
    ereport(WARNING, errmsg("the statistics were reset during the sample"),
            errdetail("The figures are those since the reset."));
    reading.sample_seconds =
        (double)Max(reading.snapshot.taken_at - reading.snapshot.counting_since, USECS_PER_SEC) /
        USECS_PER_SEC;
  }
  return reading;
}

static int by_falling_time(const void* left, const void* right) {
  const int64 first = ((const RkCopiedShape*)left)->totals.figures.microseconds;
  const int64 second = ((const RkCopiedShape*)right)->totals.figures.microseconds;

  return (first < second) - (first > second);
}

RkReading rk_read_shapes(FunctionCallInfo fcinfo, RkPart part) {
  RkReading reading;

  check_reader(get_func_name(fcinfo->flinfo->fn_oid));
  reading = PG_ARGISNULL(0) ? (RkReading){rk_take_snapshot(part), 0}
                            : sample_shapes(seconds_in(PG_GETARG_INTERVAL_P(0)), part);
  qsort(reading.snapshot.shapes, reading.snapshot.count, sizeof(RkCopiedShape), by_falling_time);
  return reading;
}

Datum rk_foreign_text(rk_bytes text, int encoding) {
  return PointerGetDatum(rk_copy_varlena(rk_to_database_encoding(text, encoding)));
}
