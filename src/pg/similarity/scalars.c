/* The similarity functions that return one value. */
#include "pg/bridge.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/memutils.h"

#include "pg/similarity/reading.h"

#define ARRAY_HEADER_BYTES ARR_OVERHEAD_NONULLS(1)
#define MAX_FINGERPRINTS ((MaxAllocSize - ARRAY_HEADER_BYTES) / sizeof(int64))

/* Leaves room for an array's header, so that the elements are not copied again. Notes their number. */
static void* allocate_array_elements(void* wanted_count, size_t size) {
  char* array;

  *(size_t*)wanted_count = size / sizeof(int64);
  if (size / sizeof(int64) > MAX_FINGERPRINTS) return NULL;
  array = palloc_extended(ARRAY_HEADER_BYTES + size, MCXT_ALLOC_NO_OOM);
  return array != NULL ? array + ARRAY_HEADER_BYTES : NULL;
}

PG_FUNCTION_INFO_V1(pg_rk_winnow);
Datum pg_rk_winnow(PG_FUNCTION_ARGS) {
  size_t count = 0;
  const rk_host host = {rk_server.should_stop, allocate_array_elements, &count};
  int64_t* fingerprints;
  ArrayType* array;
  rk_status status = rk_winnow(RK_GETARG_BYTES(0), PG_GETARG_INT32(1), PG_GETARG_INT32(2),
                               rk_database_reading(PG_GETARG_BOOL(3)), &host, &fingerprints, &count);

  if (count > MAX_FINGERPRINTS) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("%zu fingerprints exceed the limit of %zu in an array", count, (size_t)MAX_FINGERPRINTS),
            errhint("A larger guarantee gives fewer."));
  }
  rk_check(status);
  if (count == 0) PG_RETURN_ARRAYTYPE_P(construct_empty_array(INT8OID));

  array = (ArrayType*)((char*)fingerprints - ARRAY_HEADER_BYTES);
  SET_VARSIZE(array, ARRAY_HEADER_BYTES + count * sizeof(int64));
  array->ndim = 1;
  array->dataoffset = 0;
  array->elemtype = INT8OID;
  ARR_DIMS(array)[0] = (int)count;
  ARR_LBOUND(array)[0] = 1;
  PG_RETURN_ARRAYTYPE_P(array);
}

PG_FUNCTION_INFO_V1(pg_rk_similarity);
Datum pg_rk_similarity(PG_FUNCTION_ARGS) {
  double similarity;

  rk_check(rk_similarity(RK_GETARG_BYTES(0), RK_GETARG_BYTES(1), rk_database_reading(PG_GETARG_BOOL(2)),
                         &rk_server, &similarity));
  PG_RETURN_FLOAT8(similarity);
}

/* NULL elements take no room, so the others lie side by side in an array of any shape. */
static size_t count_values(ArrayType* array) {
  return (ARR_SIZE(array) - ARR_DATA_OFFSET(array)) / sizeof(int64);
}

PG_FUNCTION_INFO_V1(pg_rk_set_similarity);
Datum pg_rk_set_similarity(PG_FUNCTION_ARGS) {
  ArrayType* a = PG_GETARG_ARRAYTYPE_P(0);
  ArrayType* b = PG_GETARG_ARRAYTYPE_P(1);
  double similarity;

  rk_check(rk_set_similarity((const int64_t*)ARR_DATA_PTR(a), count_values(a),
                             (const int64_t*)ARR_DATA_PTR(b), count_values(b), &rk_server, &similarity));
  PG_RETURN_FLOAT8(similarity);
}

PG_FUNCTION_INFO_V1(pg_rk_longest_repeat);
Datum pg_rk_longest_repeat(PG_FUNCTION_ARGS) {
  rk_bytes repeat;

  rk_check(rk_longest_repeat(RK_GETARG_BYTES(0), rk_database_encoding(), &rk_server, &repeat));
  PG_RETURN_TEXT_P(rk_copy_varlena(repeat));
}
