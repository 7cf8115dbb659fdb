/* The similarity functions that return rows. The first call finds all positions; each call builds a row. */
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

typedef void (*FillRow)(const Found* found, size_t index, Datum* columns);

static Datum next_row(FunctionCallInfo fcinfo, void* (*find)(FunctionCallInfo), FillRow fill) {
  FuncCallContext* calls = rk_rows_call(fcinfo, find);
  const Found* found = calls->user_fctx;
  Datum columns[MAX_COLUMNS];
  bool nulls[MAX_COLUMNS] = {false};

  if (calls->call_cntr == found->count) SRF_RETURN_DONE(calls);
  fill(found, calls->call_cntr, columns);
  SRF_RETURN_NEXT(calls, HeapTupleGetDatum(heap_form_tuple(calls->tuple_desc, columns, nulls)));
}

static Found* keep_found(rk_bytes source, const void* rows, size_t count) {
  Found* found = palloc(sizeof(Found));

  *found = (Found){source.data, rows, count};
  return found;
}

static Datum text_at(const Found* found, uint32_t offset, uint32_t size) {
  return PointerGetDatum(rk_copy_varlena((rk_bytes){found->source + offset, size}));
}

static void* find_passages(FunctionCallInfo fcinfo) {
  rk_bytes a = RK_GETARG_BYTES(0);
  rk_passage* passages;
  size_t count;

  rk_check(rk_shared_passages(a, RK_GETARG_BYTES(1), PG_GETARG_INT32(2),
                              rk_database_reading(PG_GETARG_BOOL(3)), &rk_server, &passages, &count));
  return keep_found(a, passages, count);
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

static void* find_repeats(FunctionCallInfo fcinfo) {
  rk_bytes document = RK_GETARG_BYTES(0);
  rk_repeat* repeats;
  size_t count;

  rk_check(rk_repeats(document, PG_GETARG_INT32(1), rk_database_encoding(), &rk_server, &repeats, &count));
  return keep_found(document, repeats, count);
}

static void fill_repeat(const Found* found, size_t index, Datum* columns) {
  const rk_repeat* repeat = (const rk_repeat*)found->rows + index;

  columns[0] = text_at(found, repeat->offset, repeat->size);
  columns[1] = Int32GetDatum(repeat->occurrences);
  columns[2] = Int32GetDatum(repeat->first_start + 1);
}

PG_FUNCTION_INFO_V1(pg_rk_repeats);
Datum pg_rk_repeats(PG_FUNCTION_ARGS) { return next_row(fcinfo, find_repeats, fill_repeat); }

static void* find_chunks(FunctionCallInfo fcinfo) {
  rk_bytes data = RK_GETARG_BYTES(0);
  rk_chunk* chunks;
  size_t count;

  rk_check(rk_chunks(data, PG_GETARG_INT32(1), &rk_server, &chunks, &count));
  return keep_found(data, chunks, count);
}

static void fill_chunk(const Found* found, size_t index, Datum* columns) {
  const rk_chunk* chunk = (const rk_chunk*)found->rows + index;

  columns[0] = Int32GetDatum(chunk->offset + 1);
  columns[1] = Int32GetDatum(chunk->size);
  columns[2] = Int64GetDatum((int64)chunk->hash);
}

PG_FUNCTION_INFO_V1(pg_rk_chunks);
Datum pg_rk_chunks(PG_FUNCTION_ARGS) { return next_row(fcinfo, find_chunks, fill_chunk); }
