#include "pg/bridge.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "utils/builtins.h"

#include "rk_fingerprint/log.h"

enum { LINE_COLUMN, PHASE_COLUMN, DURATION_COLUMN, QUERY_COLUMN, COLUMN_COUNT };

static const char* const phase_names[] = {[RK_LOG_STATEMENT] = "statement",
                                          [RK_LOG_PARSE] = "parse",
                                          [RK_LOG_BIND] = "bind",
                                          [RK_LOG_EXECUTE] = "execute"};

static void close_reader(void* reader) { rk_log_close(reader); }

/* The reader lives as long as the scan's memory, however the scan ends. */
static void start_scan(FunctionCallInfo fcinfo) {
  FuncCallContext* scan = SRF_FIRSTCALL_INIT();
  MemoryContext caller_context = MemoryContextSwitchTo(scan->multi_call_memory_ctx);
  MemoryContextCallback* cleanup = palloc(sizeof *cleanup);
  rk_log_reader* reader;

  if (get_call_result_type(fcinfo, NULL, &scan->tuple_desc) != TYPEFUNC_COMPOSITE) {
    elog(ERROR, "rk_log_statements must be declared to return rows");
  }
  BlessTupleDesc(scan->tuple_desc);
  rk_check(rk_log_open(RK_GETARG_BYTES(0), &reader));
  *cleanup = (MemoryContextCallback){.func = close_reader, .arg = reader};
  MemoryContextRegisterResetCallback(scan->multi_call_memory_ctx, cleanup);
  scan->user_fctx = reader;
  MemoryContextSwitchTo(caller_context);
}

static Datum row_of(const rk_log_statement* statement, TupleDesc columns) {
  Datum values[COLUMN_COUNT] = {[LINE_COLUMN] = Int32GetDatum((int32)statement->line),
                                [PHASE_COLUMN] = CStringGetTextDatum(phase_names[statement->phase]),
                                [DURATION_COLUMN] = Float8GetDatum(statement->duration_ms),
                                [QUERY_COLUMN] = PointerGetDatum(rk_copy_varlena(statement->query))};
  bool nulls[COLUMN_COUNT] = {[DURATION_COLUMN] = !statement->has_duration};

  return HeapTupleGetDatum(heap_form_tuple(columns, values, nulls));
}

PG_FUNCTION_INFO_V1(pg_rk_log_statements);
Datum pg_rk_log_statements(PG_FUNCTION_ARGS) {
  FuncCallContext* scan;
  rk_log_statement statement;
  bool found;

  if (SRF_IS_FIRSTCALL()) start_scan(fcinfo);
  scan = SRF_PERCALL_SETUP();
  rk_check(rk_log_next(scan->user_fctx, &rk_server, &statement, &found));
  if (!found) SRF_RETURN_DONE(scan);
  SRF_RETURN_NEXT(scan, row_of(&statement, scan->tuple_desc));
}
