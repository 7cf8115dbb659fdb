/*
 * rk_find_all and rk_match_spans stream their rows, a batch of the core's at a time. They speak the
 * executor's protocol themselves, since the usual macros would take over fn_extra and clear it after each
 * haystack.
 */
#include "pg/search/cache/call_site.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/memutils.h"

/* In FROM the server collects all rows before it returns one, in temporary files if need be. */
#define MAX_COLLECTED_BYTES (UINT64CONST(8) << 30)
#define ROW_OVERHEAD_BYTES 32

#define MAX_COLUMNS 4

typedef struct Batch {
  rk_find_cursor cursor; /* For the batch after this one, */
  bool is_last;          /* unless there is none. */
  rk_match* matches;     /* Of an array, */
  rk_span* spans;        /* or of a matcher. */
  size_t count;
} Batch;

typedef struct MatchSource {
  TupleDesc row_type;
  MemoryContext context; /* Holds the haystack and the batch. */
  bool is_running;
  const PreparedList* list;
  rk_bytes haystack;
  bool overlapping;
  Batch batch;
  size_t next;
} MatchSource;

static MatchSource* new_source(FunctionCallInfo fcinfo) {
  MemoryContext caller_context = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
  MatchSource* source = palloc0(sizeof(MatchSource));

  source->row_type = rk_row_type(fcinfo);
  source->context = AllocSetContextCreate(CurrentMemoryContext, "search rows", ALLOCSET_SMALL_SIZES);
  MemoryContextSwitchTo(caller_context);
  return source;
}

/* Also called by the executor when it wants no more rows. */
static void stop(Datum argument) {
  MatchSource* source = (MatchSource*)DatumGetPointer(argument);

  source->is_running = false;
  MemoryContextReset(source->context);
}

static void start(MatchSource* source, FunctionCallInfo fcinfo, ListUse use) {
  MemoryContext caller_context;

  source->list = list_argument(fcinfo, 1, use);
  source->overlapping = use == MATCHER && PG_GETARG_BOOL(2);
  caller_context = MemoryContextSwitchTo(source->context);
  source->haystack = RK_GETARG_BYTES(0);
  MemoryContextSwitchTo(caller_context);
  source->batch = (Batch){0};
  source->next = 0;
  source->is_running = true;
}

/* Frees the batch's rows, and fetches the next ones if there are any. */
static void advance(const MatchSource* source, Batch* batch) {
  if (batch->matches != NULL) pfree(batch->matches);
  if (batch->spans != NULL) pfree(batch->spans);
  *batch = (Batch){.cursor = batch->cursor, .is_last = batch->is_last};
  if (batch->is_last) return;
  if (source->list->use == MATCHER) {
    rk_check(rk_match_spans(source->list->matcher, source->haystack, source->overlapping, &batch->cursor,
                            &rk_server, &batch->spans, &batch->count));
  } else {
    rk_check(rk_find_all(source->list->needles, source->haystack, &batch->cursor, &rk_server, &batch->matches,
                         &batch->count));
  }
  batch->is_last = batch->cursor.byte >= source->haystack.size;
}

static bool has_match(MatchSource* source) {
  if (source->next == source->batch.count && !source->batch.is_last) {
    MemoryContext caller_context = MemoryContextSwitchTo(source->context);

    source->next = 0;
    advance(source, &source->batch);
    MemoryContextSwitchTo(caller_context);
  }
  return source->next < source->batch.count;
}

static uint32 needle_at(const Batch* batch, size_t index) {
  return batch->spans != NULL ? batch->spans[index].needle : batch->matches[index].needle;
}

static uint64 row_bytes(const MatchSource* source, const Batch* batch) {
  uint64 bytes = 0;

  for (size_t i = 0; i < batch->count; i++) {
    bytes += ROW_OVERHEAD_BYTES + source->list->elements[needle_at(batch, i)].size;
    CHECK_FOR_INTERRUPTS();
  }
  return bytes;
}

/* Looks ahead from the first batch, which takes far less time than filling a disk. */
static void refuse_if_too_large_to_collect(const MatchSource* source) {
  const char* function = source->list->use == MATCHER ? "rk_match_spans" : "rk_find_all";
  Batch ahead = {.cursor = source->batch.cursor, .is_last = source->batch.is_last};

  for (uint64 bytes = row_bytes(source, &source->batch);; bytes += row_bytes(source, &ahead)) {
    if (bytes > MAX_COLLECTED_BYTES) {
      ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
              errmsg("rows of at least " UINT64_FORMAT " bytes exceed the limit of " UINT64_FORMAT
                     " bytes for %s in FROM",
                     bytes, MAX_COLLECTED_BYTES, function),
              errhint("Call %s in the select list, where its rows are streamed.", function));
    }
    advance(source, &ahead);
    if (ahead.count == 0) return;
  }
}

static Datum next_row(MatchSource* source) {
  size_t index = source->next++;
  uint32 needle = needle_at(&source->batch, index);
  Datum values[MAX_COLUMNS];
  bool nulls[MAX_COLUMNS] = {false};
  Datum* value = values;

  if (source->batch.spans != NULL) {
    *value++ = Int32GetDatum(source->batch.spans[index].start + 1);
    *value++ = Int32GetDatum(source->batch.spans[index].length);
  } else {
    *value++ = Int32GetDatum(source->batch.matches[index].characters_before + 1);
  }
  *value++ = Int32GetDatum(needle + 1);
  *value = element_datum(source->list->elements[needle]);
  return HeapTupleGetDatum(heap_form_tuple(source->row_type, values, nulls));
}

static Datum stream_rows(FunctionCallInfo fcinfo, ListUse use) {
  ReturnSetInfo* result = (ReturnSetInfo*)fcinfo->resultinfo;
  CallSite* site = call_site(fcinfo, use);
  MatchSource* source;

  if (result == NULL || !IsA(result, ReturnSetInfo)) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("set-valued function called in context that cannot accept a set"));
  }
  if (site->row_source == NULL) site->row_source = new_source(fcinfo);
  source = site->row_source;
  if (!source->is_running) {
    start(source, fcinfo, use);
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

PG_FUNCTION_INFO_V1(pg_rk_find_all);
Datum pg_rk_find_all(PG_FUNCTION_ARGS) { return stream_rows(fcinfo, EXACT_NEEDLES); }

PG_FUNCTION_INFO_V1(pg_rk_match_spans);
Datum pg_rk_match_spans(PG_FUNCTION_ARGS) { return stream_rows(fcinfo, MATCHER); }
