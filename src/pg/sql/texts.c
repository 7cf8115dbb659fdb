/* Messages of several statements, and statements that were cut off. */
#include "pg/bridge.h"

#include "access/htup_details.h"

#include "abi/internal/statements.h"
#include "rk_fingerprint/sql.h"

typedef struct Statements {
  rk_bytes* texts;
  size_t count;
} Statements;

static void* find_statements(FunctionCallInfo fcinfo) {
  Statements* found = palloc(sizeof(Statements));

  rk_check(rk_split(RK_GETARG_BYTES(0), &rk_server, &found->texts, &found->count));
  return found;
}

PG_FUNCTION_INFO_V1(pg_rk_split);
Datum pg_rk_split(PG_FUNCTION_ARGS) {
  FuncCallContext* calls = rk_rows_call(fcinfo, find_statements);
  const Statements* found = calls->user_fctx;
  Datum columns[2];
  bool nulls[2] = {false, false};

  if (calls->call_cntr == found->count) SRF_RETURN_DONE(calls);
  columns[0] = Int32GetDatum((int32)calls->call_cntr + 1);
  columns[1] = PointerGetDatum(rk_copy_varlena(found->texts[calls->call_cntr]));
  SRF_RETURN_NEXT(calls, HeapTupleGetDatum(heap_form_tuple(calls->tuple_desc, columns, nulls)));
}

PG_FUNCTION_INFO_V1(pg_rk_prefix_of);
Datum pg_rk_prefix_of(PG_FUNCTION_ARGS) {
  bool is_prefix;

  rk_check(rk_prefix_of(RK_GETARG_BYTES(0), RK_GETARG_BYTES(1), &rk_server, &is_prefix));
  PG_RETURN_BOOL(is_prefix);
}

PG_FUNCTION_INFO_V1(pg_rk_abbreviate);
Datum pg_rk_abbreviate(PG_FUNCTION_ARGS) {
  const int32 width = PG_GETARG_INT32(1);
  rk_bytes label;

  if (width < 1)
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("width must be at least 1, not %d", width));
  rk_check(rk_abbreviate(RK_GETARG_BYTES(0), width, rk_database_encoding(), &rk_text_server, &label));
  PG_RETURN_TEXT_P(rk_adopt_text(label));
}
