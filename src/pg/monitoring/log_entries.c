#include "pg/bridge.h"

#include "access/htup_details.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "pg/monitoring/log_encoding.h"
#include "rk_fingerprint/log.h"

enum {
  LINE_COLUMN,
  TIME_COLUMN,
  PID_COLUMN,
  DATABASE_COLUMN,
  USER_COLUMN,
  APPLICATION_COLUMN,
  QUERY_ID_COLUMN,
  PHASE_COLUMN,
  DURATION_COLUMN,
  SQLSTATE_COLUMN,
  QUERY_COLUMN,
  COLUMN_COUNT
};

typedef struct LogScan {
  rk_log_stream* stream;
  LogEncoding encoding;
  MemoryContextCallback cleanup;
} LogScan;

static void close_stream(void* stream) { rk_log_stream_close(stream); }

/* The stream lives as long as the scan's memory, however the scan ends. */
static void* start_scan(FunctionCallInfo fcinfo) {
  LogScan* scan = palloc(sizeof *scan);
  rk_bytes log = rk_log_to_reader(PG_ARGISNULL(0) ? (rk_bytes){"", 0} : RK_GETARG_BYTES(0), &scan->encoding);
  /* The whole log is in memory already, so no entry needs to be cut. */
  rk_log_options options = {.max_entry_bytes = SIZE_MAX};

  if (!PG_ARGISNULL(1)) options.prefix = rk_setting_to_reader(RK_GETARG_BYTES(1), &scan->encoding);
  rk_check(rk_log_stream_open(&options, &scan->stream));
  scan->cleanup = (MemoryContextCallback){.func = close_stream, .arg = scan->stream};
  MemoryContextRegisterResetCallback(CurrentMemoryContext, &scan->cleanup);
  rk_check(rk_log_stream_feed(scan->stream, log));
  rk_check(rk_log_stream_finish(scan->stream));
  return scan;
}

/* A time whose zone is not known is taken to be in the session's, as in a literal. */
static Datum time_of(const rk_log_entry* entry) {
  Datum time = TimestampGetDatum(entry->time - (POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * USECS_PER_DAY);

  return entry->clock == RK_LOG_WALL_CLOCK ? DirectFunctionCall1(timestamp_timestamptz, time) : time;
}

static Datum row_of(const rk_log_entry* entry, const LogEncoding* encoding, TupleDesc columns) {
  const struct {
    int column;
    rk_bytes text;
  } texts[] = {{DATABASE_COLUMN, entry->database},
               {USER_COLUMN, entry->user},
               {APPLICATION_COLUMN, entry->application},
               {QUERY_COLUMN, entry->query}};
  Datum values[COLUMN_COUNT] = {[LINE_COLUMN] = Int32GetDatum((int32)entry->line),
                                [TIME_COLUMN] = time_of(entry),
                                [PID_COLUMN] = Int32GetDatum(entry->pid),
                                [QUERY_ID_COLUMN] = Int64GetDatum(entry->query_id),
                                [PHASE_COLUMN] = CStringGetTextDatum(rk_log_phase_name(entry->phase)),
                                [DURATION_COLUMN] = Float8GetDatum(entry->duration_ms),
                                [SQLSTATE_COLUMN] = CStringGetTextDatum(entry->sqlstate)};
  bool nulls[COLUMN_COUNT] = {[TIME_COLUMN] = entry->clock == RK_LOG_NO_TIME,
                              [PID_COLUMN] = entry->pid == 0,
                              [QUERY_ID_COLUMN] = entry->query_id == 0,
                              [DURATION_COLUMN] = !entry->has_duration,
                              [SQLSTATE_COLUMN] = entry->sqlstate[0] == '\0'};

  for (size_t i = 0; i < lengthof(texts); i++) {
    nulls[texts[i].column] = texts[i].text.data == NULL;
    if (texts[i].text.data != NULL)
      values[texts[i].column] = rk_text_from_reader(texts[i].text, entry->line, encoding);
  }
  return HeapTupleGetDatum(heap_form_tuple(columns, values, nulls));
}

static void report_unknown_lines(const LogScan* scan) {
  const rk_log_summary* summary = rk_log_stream_summary(scan->stream);
  unsigned long count = summary->unknown_lines;

  if (count == 0) return;
  ereport(NOTICE,
          errmsg_plural("%lu line of the log was not understood", "%lu lines of the log were not understood",
                        count, count),
          errdetail("The first is line %llu: %s", (unsigned long long)summary->first_unknown_line,
                    rk_quote_from_reader(summary->first_unknown_text, &scan->encoding)),
          summary->cut_short ? errhint("The log ends within a record.") : 0);
}

PG_FUNCTION_INFO_V1(pg_rk_log_entries);
Datum pg_rk_log_entries(PG_FUNCTION_ARGS) {
  FuncCallContext* rows = rk_rows_call(fcinfo, start_scan);
  LogScan* scan = rows->user_fctx;
  const rk_log_entry* entry;

  rk_check(rk_log_stream_next(scan->stream, &rk_server, &entry));
  if (entry != NULL) SRF_RETURN_NEXT(rows, row_of(entry, &scan->encoding, rows->tuple_desc));
  report_unknown_lines(scan);
  SRF_RETURN_DONE(rows);
}
