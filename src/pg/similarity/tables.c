/* The similarity functions that return rows. The first call finds all positions; each call then builds a row.
 */
#include "pg/bridge.h"

#include "access/htup_details.h"
#include "funcapi.h"

#include "pg/similarity/reading.h"

#define MAX_COLUMNS 4

typedef struct Found {
  const char* source; /* The first argument, which rows take their text from. */
  const void* rows;
  size_t count;
} Found;

typedef void (*FindRows)(FunctionCallInfo fcinfo, rk_bytes source, Found* found);
typedef void (*FillRow)(const Found* found, size_t index, Datum* columns);

static void start_rows(FunctionCallInfo fcinfo, FindRows find) {
  FuncCallContext* calls = SRF_FIRSTCALL_INIT();
  MemoryContext caller_context = MemoryContextSwitchTo(calls->multi_call_memory_ctx);
  Found* found = palloc(sizeof(Found));
  rk_bytes source = RK_GETARG_BYTES(0);
  TupleDesc columns;

  if (get_call_result_type(fcinfo, NULL, &columns) != TYPEFUNC_COMPOSITE) {
    elog(ERROR, "return type must be a row type");
  }
  calls->tuple_desc = BlessTupleDesc(columns);
  found->source = source.data;
  find(fcinfo, source, found);
  calls->user_fctx = found;
  MemoryContextSwitchTo(caller_context);
}

static Datum next_row(FunctionCallInfo fcinfo, FindRows find, FillRow fill) {
  FuncCallContext* calls;
  const Found* found;
  Datum columns[MAX_COLUMNS];
  bool nulls[MAX_COLUMNS] = {false};

  if (SRF_IS_FIRSTCALL()) start_rows(fcinfo, find);
  calls = SRF_PERCALL_SETUP();
  found = calls->user_fctx;
  if (calls->call_cntr == found->count) SRF_RETURN_DONE(calls);
  fill(found, calls->call_cntr, columns);
  SRF_RETURN_NEXT(calls, HeapTupleGetDatum(heap_form_tuple(calls->tuple_desc, columns, nulls)));
}

static Datum text_at(const Found* found, uint32_t offset, uint32_t size) {
  return PointerGetDatum(rk_copy_varlena((rk_bytes){found->source + offset, size}));
}

static void find_passages(FunctionCallInfo fcinfo, rk_bytes a, Found* found) {
  rk_passage* passages;

  rk_check(rk_shared_passages(a, RK_GETARG_BYTES(1), PG_GETARG_INT32(2),
                              rk_database_reading(PG_GETARG_BOOL(3)), &rk_server, &passages, &found->count));
  found->rows = passages;
}

static void fill_passage(const Found* found, size_t index, Datum* columns) {
  const rk_passage* passage = (const rk_passage*)found->rows + index;

  columns[0] = Int32GetDatum(passage->a_start + 1);
  columns[1] = Int32GetDatum(passage->b_start + 1);
  columns[2] = Int32GetDatum(passage->length);
  columns[3] = text_at(found, passage->offset, passage->size);
}

PG_FUNCTION_INFO_V1(pg_rk_shared_passages);
Datum pg_rk_shared_passages(PG_FUNCTION_ARGS) { return next_row(fcinfo, find_passages, fill_passage); }

static void find_repeats(FunctionCallInfo fcinfo, rk_bytes document, Found* found) {
  rk_repeat* repeats;

  rk_check(
      rk_repeats(document, PG_GETARG_INT32(1), rk_database_encoding(), &rk_server, &repeats, &found->count));
  found->rows = repeats;
}

static void fill_repeat(const Found* found, size_t index, Datum* columns) {
  const rk_repeat* repeat = (const rk_repeat*)found->rows + index;

  columns[0] = text_at(found, repeat->offset, repeat->size);
  columns[1] = Int32GetDatum(repeat->occurrences);
  columns[2] = Int32GetDatum(repeat->first_start + 1);
}

PG_FUNCTION_INFO_V1(pg_rk_repeats);
Datum pg_rk_repeats(PG_FUNCTION_ARGS) { return next_row(fcinfo, find_repeats, fill_repeat); }

static void find_chunks(FunctionCallInfo fcinfo, rk_bytes data, Found* found) {
  rk_chunk* chunks;

  rk_check(rk_chunks(data, PG_GETARG_INT32(1), &rk_server, &chunks, &found->count));
  found->rows = chunks;
}

static void fill_chunk(const Found* found, size_t index, Datum* columns) {
  const rk_chunk* chunk = (const rk_chunk*)found->rows + index;

  columns[0] = Int32GetDatum(chunk->offset + 1);
  columns[1] = Int32GetDatum(chunk->size);
  columns[2] = Int64GetDatum((int64)chunk->hash);
}

PG_FUNCTION_INFO_V1(pg_rk_chunks);
Datum pg_rk_chunks(PG_FUNCTION_ARGS) { return next_row(fcinfo, find_chunks, fill_chunk); }
