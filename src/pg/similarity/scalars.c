/* The similarity functions that return one value. */
#include "pg/bridge.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/memutils.h"

#include "pg/similarity/reading.h"

#define MAX_PRINTS ((MaxAllocSize - RK_ARRAY_HEADER_BYTES) / sizeof(int64))

/* Leaves room for an array's header, so that the elements are not copied again. Notes their number. */
static void* allocate_array_elements(void* wanted_count, size_t size) {
  char* array;

  *(size_t*)wanted_count = size / sizeof(int64);
  if (size / sizeof(int64) > MAX_PRINTS) return NULL;
  array = palloc_extended(RK_ARRAY_HEADER_BYTES + size, MCXT_ALLOC_NO_OOM);
  return array != NULL ? array + RK_ARRAY_HEADER_BYTES : NULL;
}

PG_FUNCTION_INFO_V1(pg_rk_winnow);
Datum pg_rk_winnow(PG_FUNCTION_ARGS) {
  size_t count = 0;
  const rk_host host = {rk_server.should_stop, allocate_array_elements, &count};
  int64_t* prints;
  rk_status status = rk_winnow(RK_GETARG_BYTES(0), PG_GETARG_INT32(1), PG_GETARG_INT32(2),
                               rk_database_reading(PG_GETARG_BOOL(3)), &host, &prints, &count);

  if (count > MAX_PRINTS) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("%zu prints exceed the limit of %zu in an array", count, (size_t)MAX_PRINTS),
            errhint("A larger guarantee gives fewer."));
  }
  rk_check(status);
  PG_RETURN_ARRAYTYPE_P(
      rk_finish_array((char*)prints - RK_ARRAY_HEADER_BYTES, INT8OID, (int)count, count * sizeof(int64)));
}

typedef rk_status (*TextScore)(rk_bytes, rk_bytes, rk_reading, const rk_host*, double*);
typedef rk_status (*SetScore)(const int64_t*, size_t, const int64_t*, size_t, const rk_host*, double*);

static Datum score_texts(FunctionCallInfo fcinfo, TextScore compute) {
  double score;

  rk_check(compute(RK_GETARG_BYTES(0), RK_GETARG_BYTES(1), rk_database_reading(PG_GETARG_BOOL(2)), &rk_server,
                   &score));
  PG_RETURN_FLOAT8(score);
}

/* NULL elements take no room, so the others lie side by side in an array of any shape. */
static size_t count_values(ArrayType* array) {
  return (ARR_SIZE(array) - ARR_DATA_OFFSET(array)) / sizeof(int64);
}

static Datum score_sets(FunctionCallInfo fcinfo, SetScore compute) {
  ArrayType* a = PG_GETARG_ARRAYTYPE_P(0);
  ArrayType* b = PG_GETARG_ARRAYTYPE_P(1);
  double score;

  rk_check(compute((const int64_t*)ARR_DATA_PTR(a), count_values(a), (const int64_t*)ARR_DATA_PTR(b),
                   count_values(b), &rk_server, &score));
  PG_RETURN_FLOAT8(score);
}

PG_FUNCTION_INFO_V1(pg_rk_similarity);
Datum pg_rk_similarity(PG_FUNCTION_ARGS) { return score_texts(fcinfo, rk_similarity); }

PG_FUNCTION_INFO_V1(pg_rk_set_similarity);
Datum pg_rk_set_similarity(PG_FUNCTION_ARGS) { return score_sets(fcinfo, rk_set_similarity); }

PG_FUNCTION_INFO_V1(pg_rk_containment);
Datum pg_rk_containment(PG_FUNCTION_ARGS) { return score_texts(fcinfo, rk_containment); }

PG_FUNCTION_INFO_V1(pg_rk_set_containment);
Datum pg_rk_set_containment(PG_FUNCTION_ARGS) { return score_sets(fcinfo, rk_set_containment); }

PG_FUNCTION_INFO_V1(pg_rk_longest_repeat);
Datum pg_rk_longest_repeat(PG_FUNCTION_ARGS) {
  rk_bytes repeat;

  rk_check(rk_longest_repeat(RK_GETARG_BYTES(0), rk_database_encoding(), &rk_server, &repeat));
  PG_RETURN_TEXT_P(rk_copy_varlena(repeat));
}

PG_FUNCTION_INFO_V1(pg_rk_code_tokens);
Datum pg_rk_code_tokens(PG_FUNCTION_ARGS) {
  rk_bytes tokens;

  rk_check(rk_code_tokens(RK_GETARG_BYTES(0), rk_database_encoding(), &rk_text_server, &tokens));
  PG_RETURN_TEXT_P(rk_adopt_text(tokens));
}
