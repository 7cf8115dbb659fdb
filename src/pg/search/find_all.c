/*
 * rk_find_all streams its rows, a batch of the core's at a time. It speaks the executor's protocol itself,
 * since the usual macros would take over fn_extra and clear it after each haystack.
 */
#include "pg/search/call_site.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/memutils.h"

/* In FROM the server collects all rows before it returns one, in temporary files if need be. */
#define MAX_COLLECTED_BYTES (UINT64CONST(8) << 30)
#define ROW_OVERHEAD_BYTES 32

typedef struct MatchSource {
  TupleDesc row_type;
  MemoryContext context; /* Holds the haystack and the batch. */
  bool is_running;
  const PreparedArray* array;
  rk_bytes haystack;
  rk_find_cursor cursor;
  rk_match* batch;
  size_t batch_size;
  size_t next;
} MatchSource;

static MatchSource* new_source(FunctionCallInfo fcinfo) {
  MemoryContext caller_context = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
  MatchSource* source = palloc0(sizeof(MatchSource));

  source->row_type = rk_row_type(fcinfo);
  source->context = AllocSetContextCreate(CurrentMemoryContext, "rk_find_all", ALLOCSET_SMALL_SIZES);
  MemoryContextSwitchTo(caller_context);
  return source;
}

/* Also called by the executor when it wants no more rows. */
static void stop(Datum argument) {
  MatchSource* source = (MatchSource*)DatumGetPointer(argument);

  source->is_running = false;
  MemoryContextReset(source->context);
}

static void start(MatchSource* source, FunctionCallInfo fcinfo) {
  MemoryContext caller_context;

  source->array = array_argument(fcinfo, 1, EXACT_NEEDLES);
  caller_context = MemoryContextSwitchTo(source->context);
  source->haystack = RK_GETARG_BYTES(0);
  MemoryContextSwitchTo(caller_context);
  source->cursor = (rk_find_cursor){0};
  source->batch_size = source->next = 0;
  source->is_running = true;
}

static bool has_match(MatchSource* source) {
  if (source->next == source->batch_size && source->cursor.byte < source->haystack.size) {
    MemoryContext caller_context = MemoryContextSwitchTo(source->context);

    if (source->batch_size > 0) pfree(source->batch);
    source->batch_size = source->next = 0;
    rk_check(rk_find_all(source->array->needles, source->haystack, &source->cursor, &rk_server,
                         &source->batch, &source->batch_size));
    MemoryContextSwitchTo(caller_context);
  }
  return source->next < source->batch_size;
}

/* Looks ahead from the first batch, which takes far less time than filling a disk. */
static void refuse_if_too_large_to_collect(const MatchSource* source) {
  rk_find_cursor cursor = source->cursor;
  rk_match* batch = source->batch;
  size_t count = source->batch_size;
  uint64 bytes = 0;

  while (count > 0) {
    for (size_t i = 0; i < count; i++) {
      bytes += ROW_OVERHEAD_BYTES + source->array->elements[batch[i].needle].size;
      CHECK_FOR_INTERRUPTS();
    }
    if (bytes > MAX_COLLECTED_BYTES) {
      ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
              errmsg("rows of at least " UINT64_FORMAT " bytes exceed the limit of " UINT64_FORMAT
                     " bytes for rk_find_all in FROM",
                     bytes, MAX_COLLECTED_BYTES),
              errhint("Call rk_find_all in the select list, where its rows are streamed."));
    }
    if (batch != source->batch) pfree(batch);
    if (cursor.byte >= source->haystack.size) break;
    rk_check(rk_find_all(source->array->needles, source->haystack, &cursor, &rk_server, &batch, &count));
  }
}

static Datum next_row(MatchSource* source) {
  rk_match match = source->batch[source->next++];
  Datum values[] = {Int32GetDatum(match.characters_before + 1), Int32GetDatum(match.needle + 1),
                    element_datum(source->array->elements[match.needle])};
  bool nulls[lengthof(values)] = {false};

  return HeapTupleGetDatum(heap_form_tuple(source->row_type, values, nulls));
}

PG_FUNCTION_INFO_V1(pg_rk_find_all);
Datum pg_rk_find_all(PG_FUNCTION_ARGS) {
  ReturnSetInfo* result = (ReturnSetInfo*)fcinfo->resultinfo;
  CallSite* site = call_site(fcinfo);
  MatchSource* source;

  if (result == NULL || !IsA(result, ReturnSetInfo)) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("set-valued function called in context that cannot accept a set"));
  }
  if (site->row_source == NULL) site->row_source = new_source(fcinfo);
  source = site->row_source;
  if (!source->is_running) {
    start(source, fcinfo);
    RegisterExprContextCallback(result->econtext, stop, PointerGetDatum(source));
    if ((result->allowedModes & SFRM_Materialize_Preferred) != 0 && has_match(source)) {
      refuse_if_too_large_to_collect(source);
    }
  }
  if (has_match(source)) {
    result->isDone = ExprMultipleResult;
    return next_row(source);
  }
  UnregisterExprContextCallback(result->econtext, stop, PointerGetDatum(source));
  stop(PointerGetDatum(source));
  result->isDone = ExprEndResult;
  PG_RETURN_NULL();
}
