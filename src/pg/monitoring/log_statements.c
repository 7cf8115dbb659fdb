#include "pg/bridge.h"

#include "access/htup_details.h"
#include "utils/builtins.h"

#include "pg/monitoring/log_encoding.h"
#include "rk_fingerprint/log.h"

enum { LINE_COLUMN, PHASE_COLUMN, DURATION_COLUMN, QUERY_COLUMN, COLUMN_COUNT };

typedef struct LogScan {
  rk_log_reader* reader;
  LogEncoding encoding;
  MemoryContextCallback cleanup;
} LogScan;

static void close_reader(void* reader) { rk_log_close(reader); }

/* The reader lives as long as the scan's memory, however the scan ends. */
static void* start_scan(FunctionCallInfo fcinfo) {
  LogScan* scan = palloc(sizeof *scan);

  rk_check(rk_log_open(rk_log_to_reader(RK_GETARG_BYTES(0), &scan->encoding), &scan->reader));
  scan->cleanup = (MemoryContextCallback){.func = close_reader, .arg = scan->reader};
  MemoryContextRegisterResetCallback(CurrentMemoryContext, &scan->cleanup);
  return scan;
}

static Datum row_of(const rk_log_statement* statement, const LogEncoding* encoding, TupleDesc columns) {
  Datum values[COLUMN_COUNT] = {
      [LINE_COLUMN] = Int32GetDatum((int32)statement->line),
      [PHASE_COLUMN] = CStringGetTextDatum(rk_log_phase_name(statement->phase)),
      [DURATION_COLUMN] = Float8GetDatum(statement->duration_ms),
      [QUERY_COLUMN] = rk_text_from_reader(statement->query, statement->line, encoding)};
  bool nulls[COLUMN_COUNT] = {[DURATION_COLUMN] = !statement->has_duration};

  return HeapTupleGetDatum(heap_form_tuple(columns, values, nulls));
}

PG_FUNCTION_INFO_V1(pg_rk_log_statements);
Datum pg_rk_log_statements(PG_FUNCTION_ARGS) {
  FuncCallContext* rows = rk_rows_call(fcinfo, start_scan);
  LogScan* scan = rows->user_fctx;
  rk_log_statement statement;
  bool found;

  rk_check(rk_log_next(scan->reader, &rk_server, &statement, &found));
  if (!found) SRF_RETURN_DONE(rows);
  SRF_RETURN_NEXT(rows, row_of(&statement, &scan->encoding, rows->tuple_desc));
}
