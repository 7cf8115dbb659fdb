/* rk_log_entries and rk_log_statements. */
#include "pg/bridge.h"

#include "access/htup_details.h"
#include "mb/pg_wchar.h"
#include "pgtime.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "abi/internal/log.h"
#include "pg/encoding.h"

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

/*
 * The reader knows the server's languages, and JSON's escapes, in UTF-8. Where the server has no conversion
 * to that, the reader gets the database's own bytes.
 */
static int reader_encoding(void) {
  const int own = GetDatabaseEncoding();

  return own == PG_SQL_ASCII || rk_database_encoding() == RK_ENCODING_MULE ? own : PG_UTF8;
}

static rk_bytes to_reader(rk_bytes text) {
  if (reader_encoding() != GetDatabaseEncoding())
    rk_convert_text(text, GetDatabaseEncoding(), reader_encoding(), &text);
  return text;
}

static Datum from_reader(rk_bytes found) {
  rk_convert_text(found, reader_encoding(), GetDatabaseEncoding(), &found);
  return PointerGetDatum(rk_copy_varlena(found));
}

/* Calls `close` on what is then put in `arg`, when the scan's memory goes, however the scan ends. */
static MemoryContextCallback* close_with_scan(MemoryContextCallbackFunction close) {
  MemoryContextCallback* cleanup = palloc(sizeof *cleanup);

  *cleanup = (MemoryContextCallback){.func = close};
  MemoryContextRegisterResetCallback(CurrentMemoryContext, cleanup);
  return cleanup;
}

static void close_stream(void* stream) { rk_log_stream_close(stream); }

static void* open_stream(FunctionCallInfo fcinfo) {
  const rk_bytes log = PG_ARGISNULL(0) ? (rk_bytes){"", 0} : to_reader(RK_GETARG_BYTES(0));
  /* The whole log is in memory already, so no entry needs to be cut. */
  rk_log_options options = {.max_entry_bytes = SIZE_MAX};
  MemoryContextCallback* cleanup = close_with_scan(close_stream);
  rk_log_stream* stream;

  if (!PG_ARGISNULL(1)) options.prefix = to_reader(RK_GETARG_BYTES(1));
  rk_check(rk_log_stream_open(&options, &stream));
  cleanup->arg = stream;
  rk_check(rk_log_stream_feed(stream, log));
  rk_check(rk_log_stream_finish(stream));
  return stream;
}

/* Whether `zone` was called `name` when its clocks showed `wall`. If so, sets its seconds east of UTC. */
static bool had_name(const pg_tz* zone, const char* name, pg_time_t wall, long* offset) {
  const struct pg_tm* local;
  int is_summer;

  if (!pg_interpret_timezone_abbrev(name, &wall, offset, &is_summer, zone)) return false;
  wall -= *offset;
  local = pg_localtime(&wall, zone);
  return local != NULL && local->tm_gmtoff == *offset;
}

static bool has_several_meanings(const char* name) {
  return strcmp(name, "CST") == 0 || strcmp(name, "CDT") == 0 || strcmp(name, "IST") == 0 ||
         strcmp(name, "PST") == 0;
}

/*
 * As in a literal, a time without a zone is in the session's, and timezone_abbreviations explains a name.
 * But where TimeZone or log_timezone has that name, the log is most likely from there.
 */
static Datum time_of(const rk_log_entry* entry, const char* zone) {
  const Timestamp time = entry->time - (POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE) * USECS_PER_DAY;
  const Timestamp wall = time + entry->utc_offset * USECS_PER_SEC;
  const pg_time_t seconds = entry->time / USECS_PER_SEC + entry->utc_offset;
  long offset;

  if (!has_several_meanings(zone)) {
    return entry->clock == RK_LOG_WALL_CLOCK
               ? DirectFunctionCall1(timestamp_timestamptz, TimestampGetDatum(time))
               : TimestampTzGetDatum(time);
  }
  if (had_name(session_timezone, zone, seconds, &offset) || had_name(log_timezone, zone, seconds, &offset))
    return TimestampTzGetDatum(wall - offset * USECS_PER_SEC);
  return DirectFunctionCall2(timestamp_zone, CStringGetTextDatum(zone), TimestampGetDatum(wall));
}

static Datum row_of(const rk_log_entry* entry, const char* zone, TupleDesc columns) {
  const struct {
    int column;
    rk_bytes text;
  } texts[] = {{DATABASE_COLUMN, entry->database},
               {USER_COLUMN, entry->user},
               {APPLICATION_COLUMN, entry->application},
               {QUERY_COLUMN, entry->query}};
  Datum values[COLUMN_COUNT] = {[LINE_COLUMN] = Int32GetDatum((int32)entry->line),
                                [TIME_COLUMN] = time_of(entry, zone),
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
    if (texts[i].text.data != NULL) values[texts[i].column] = from_reader(texts[i].text);
  }
  return HeapTupleGetDatum(heap_form_tuple(columns, values, nulls));
}

static void report_unknown_lines(rk_log_stream* stream) {
  const rk_log_summary* summary = rk_log_stream_summary(stream);
  unsigned long count = summary->unknown_lines;

  if (count == 0) return;
  ereport(NOTICE,
          errmsg_plural("%lu line of the log was not understood", "%lu lines of the log were not understood",
                        count, count),
          errdetail("The first is line %llu: %s", (unsigned long long)summary->first_unknown_line,
                    TextDatumGetCString(from_reader(summary->first_unknown_text))),
          summary->cut_short ? errhint("The log ends within a record.") : 0);
}

PG_FUNCTION_INFO_V1(pg_rk_log_entries);
Datum pg_rk_log_entries(PG_FUNCTION_ARGS) {
  FuncCallContext* rows = rk_rows_call(fcinfo, open_stream);
  const rk_log_entry* entry;

  rk_check(rk_log_stream_next(rows->user_fctx, &rk_server, &entry));
  if (entry != NULL)
    SRF_RETURN_NEXT(rows, row_of(entry, rk_log_stream_zone(rows->user_fctx), rows->tuple_desc));
  report_unknown_lines(rows->user_fctx);
  SRF_RETURN_DONE(rows);
}

static void close_reader(void* reader) { rk_log_close(reader); }

static void* open_reader(FunctionCallInfo fcinfo) {
  MemoryContextCallback* cleanup = close_with_scan(close_reader);
  rk_log_reader* reader;

  rk_check(rk_log_open(to_reader(RK_GETARG_BYTES(0)), &reader));
  return cleanup->arg = reader;
}

static Datum statement_row_of(const rk_log_statement* statement, TupleDesc columns) {
  Datum values[] = {Int32GetDatum((int32)statement->line),
                    CStringGetTextDatum(rk_log_phase_name(statement->phase)),
                    Float8GetDatum(statement->duration_ms), from_reader(statement->query)};
  bool nulls[] = {false, false, !statement->has_duration, false};

  return HeapTupleGetDatum(heap_form_tuple(columns, values, nulls));
}

PG_FUNCTION_INFO_V1(pg_rk_log_statements);
Datum pg_rk_log_statements(PG_FUNCTION_ARGS) {
  FuncCallContext* rows = rk_rows_call(fcinfo, open_reader);
  rk_log_statement statement;
  bool found;

  rk_check(rk_log_next(rows->user_fctx, &rk_server, &statement, &found));
  if (!found) SRF_RETURN_DONE(rows);
  SRF_RETURN_NEXT(rows, statement_row_of(&statement, rows->tuple_desc));
}
