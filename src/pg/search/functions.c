/* The search functions that return one value. Where the needles are an array, one entry point serves both
 * types. */
#include "pg/search/cache/call_site.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "pg/compat.h"
#include "utils/memutils.h"

/* Rows up to this size are lowered on the stack. */
#define SCRATCH_BYTES 4096

typedef struct Search {
  const PreparedList* array;
  rk_bytes haystack;
} Search;

/* Reads (haystack, needles [, ignore_case]). */
static inline Search search_arguments(FunctionCallInfo fcinfo, char* scratch) {
  bool ignore_case = PG_NARGS() > 2 && PG_GETARG_BOOL(2);
  const PreparedList* array = list_argument(fcinfo, 1, ignore_case ? LOWERED_NEEDLES : EXACT_NEEDLES);
  rk_bytes haystack = RK_GETARG_BYTES(0);

  if (ignore_case)
    haystack = lower_case(&call_site(fcinfo, LOWERED_NEEDLES)->case_rules, haystack, scratch, SCRATCH_BYTES);
  return (Search){array, haystack};
}

typedef rk_status (*Question)(const rk_needles*, rk_bytes, const rk_host*, rk_truth*);

static inline Datum ask(FunctionCallInfo fcinfo, Question question) {
  char scratch[SCRATCH_BYTES];
  Search search = search_arguments(fcinfo, scratch);
  rk_truth answer;

  rk_check(question(search.array->needles, search.haystack, &rk_server, &answer));
  fcinfo->isnull = answer == RK_UNKNOWN;
  PG_RETURN_BOOL(answer == RK_TRUE);
}

PG_FUNCTION_INFO_V1(pg_rk_contains_any);
Datum pg_rk_contains_any(PG_FUNCTION_ARGS) { return ask(fcinfo, rk_contains_any); }

PG_FUNCTION_INFO_V1(pg_rk_contains_all);
Datum pg_rk_contains_all(PG_FUNCTION_ARGS) { return ask(fcinfo, rk_contains_all); }

PG_FUNCTION_INFO_V1(pg_rk_match);
Datum pg_rk_match(PG_FUNCTION_ARGS) {
  const rk_matcher* matcher = list_argument(fcinfo, 1, MATCHER)->matcher;
  bool answer;

  rk_check(rk_match_any(matcher, RK_GETARG_BYTES(0), &rk_server, &answer));
  PG_RETURN_BOOL(answer);
}

static Datum needles_at(const PreparedList* list, const uint32_t* indexes, size_t count) {
  const rk_bytes* needles = list->elements;
  size_t data_bytes = 0;
  char* block;
  char* next;

  for (size_t i = 0; i < count; i++) data_bytes += INTALIGN(VARHDRSZ + needles[indexes[i]].size);
  block = palloc(RK_ARRAY_HEADER_BYTES + data_bytes);
  next = block + RK_ARRAY_HEADER_BYTES;
  for (size_t i = 0; i < count; i++) {
    rk_bytes needle = needles[indexes[i]];
    rk_bytes padded = {DatumGetPointer(element_datum(needle)), INTALIGN(VARHDRSZ + needle.size)};

    rk_copy_in_steps(next, padded);
    next += padded.size;
  }
  PG_RETURN_ARRAYTYPE_P(
      rk_finish_array(block, list->packed.is_binary ? BYTEAOID : TEXTOID, (int)count, data_bytes));
}

PG_FUNCTION_INFO_V1(pg_rk_matching);
Datum pg_rk_matching(PG_FUNCTION_ARGS) {
  char scratch[SCRATCH_BYTES];
  Search search = search_arguments(fcinfo, scratch);
  uint32_t* indexes;
  size_t count;

  rk_check(rk_matching(search.array->needles, search.haystack, &rk_server, &indexes, &count));
  return needles_at(search.array, indexes, count);
}

PG_FUNCTION_INFO_V1(pg_rk_match_needles);
Datum pg_rk_match_needles(PG_FUNCTION_ARGS) {
  const PreparedList* list = list_argument(fcinfo, 1, MATCHER);
  uint32_t* indexes;
  size_t count;

  rk_check(rk_match_needles(list->matcher, RK_GETARG_BYTES(0), &rk_server, &indexes, &count));
  return needles_at(list, indexes, count);
}

static Datum positions(FunctionCallInfo fcinfo, bool is_binary) {
  const rk_needles* needle = single_needle_argument(fcinfo, 1, is_binary)->needles;
  rk_bytes haystack = RK_GETARG_BYTES(0);
  size_t capacity = 8;
  size_t total = 0;
  char* block = palloc(RK_ARRAY_HEADER_BYTES + capacity * sizeof(int32));

  for (rk_find_cursor cursor = {0}; cursor.byte < haystack.size;) {
    rk_match* matches;
    size_t count;
    int32* starts;

    rk_check(rk_find_all(needle, haystack, &cursor, &rk_server, &matches, &count));
    if (count == 0) break;
    if (total + count > MaxArraySize) {
      ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
              errmsg("at least %zu positions exceed the limit of %zu for an array", total + count,
                     (size_t)MaxArraySize),
              errhint("rk_find_all returns them as rows."));
    }
    if (total + count > capacity) {
      capacity = Min(2 * (total + count), MaxArraySize);
      block = repalloc(block, RK_ARRAY_HEADER_BYTES + capacity * sizeof(int32));
    }
    starts = (int32*)(block + RK_ARRAY_HEADER_BYTES);
    for (size_t i = 0; i < count; i++) {
      starts[total++] = (int32)matches[i].characters_before + 1;
      CHECK_FOR_INTERRUPTS();
    }
    pfree(matches);
  }
  PG_RETURN_ARRAYTYPE_P(rk_finish_array(block, INT4OID, (int)total, total * sizeof(int32)));
}

PG_FUNCTION_INFO_V1(pg_rk_positions);
Datum pg_rk_positions(PG_FUNCTION_ARGS) { return positions(fcinfo, false); }

PG_FUNCTION_INFO_V1(pg_rk_positions_bytea);
Datum pg_rk_positions_bytea(PG_FUNCTION_ARGS) { return positions(fcinfo, true); }

static inline Datum replace(FunctionCallInfo fcinfo, ListUse use) {
  const PreparedList* list = list_argument(fcinfo, 1, use);
  const PreparedList* with = list_argument(fcinfo, 2, REPLACEMENTS);
  rk_bytes haystack = RK_GETARG_BYTES(0);
  rk_bytes result;

  rk_check(use == MATCHER ? rk_match_replace(list->matcher, haystack, with->elements, with->packed.count,
                                             &rk_text_server, &result)
                          : rk_replace_all(list->needles, haystack, with->elements, with->packed.count,
                                           &rk_text_server, &result));
  if (result.data == NULL) PG_RETURN_NULL();
  PG_RETURN_POINTER(rk_adopt_text(result));
}

PG_FUNCTION_INFO_V1(pg_rk_replace_all);
Datum pg_rk_replace_all(PG_FUNCTION_ARGS) { return replace(fcinfo, EXACT_NEEDLES); }

PG_FUNCTION_INFO_V1(pg_rk_match_replace);
Datum pg_rk_match_replace(PG_FUNCTION_ARGS) { return replace(fcinfo, MATCHER); }

PG_FUNCTION_INFO_V1(pg_rk_match_redact);
Datum pg_rk_match_redact(PG_FUNCTION_ARGS) {
  const rk_matcher* matcher = list_argument(fcinfo, 1, MATCHER)->matcher;
  rk_bytes result;

  rk_check(rk_match_redact(matcher, RK_GETARG_BYTES(0), RK_GETARG_BYTES(2), &rk_text_server, &result));
  PG_RETURN_POINTER(rk_adopt_text(result));
}
