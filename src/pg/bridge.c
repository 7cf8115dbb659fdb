#include "pg/bridge.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/memutils.h"

PG_MODULE_MAGIC;

/* A text of this size fits a value, and so does any other result. */
#define MAX_RESULT_BYTES (MaxAllocSize - MAXALIGN(VARHDRSZ))

/* Why a callback failed the call in progress. rk_raise reports it once the C++ frames are gone. */
static bool error_is_held = false;
static size_t refused_result_bytes = 0;

/*
 * An interrupt that is no cancel is served here and the work goes on. An error must not jump over the C++
 * frames, so it stays on the server's error stack until rk_raise throws it again.
 */
static bool serve_interrupts(void* context pg_attribute_unused()) {
  MemoryContext caller_context = CurrentMemoryContext;

  if (!INTERRUPTS_PENDING_CONDITION()) return false;
  error_is_held = false;
  PG_TRY();
  { CHECK_FOR_INTERRUPTS(); }
  PG_CATCH();
  {
    MemoryContextSwitchTo(caller_context);
    error_is_held = true;
  }
  PG_END_TRY();
  return error_is_held;
}

static char* allocate_after(size_t header_bytes, size_t size) {
  char* block;

  if (size > MAX_RESULT_BYTES) {
    refused_result_bytes = size;
    return NULL;
  }
  block = palloc_extended(header_bytes + size, MCXT_ALLOC_NO_OOM);
  return block != NULL ? block + header_bytes : NULL;
}

static void* allocate_result(void* context pg_attribute_unused(), size_t size) {
  return allocate_after(0, size);
}

static void* allocate_text(void* context pg_attribute_unused(), size_t size) {
  return allocate_after(VARHDRSZ, size);
}

const rk_host rk_server = {serve_interrupts, allocate_result, NULL};
const rk_host rk_text_server = {serve_interrupts, allocate_text, NULL};

static const int sqlstate_of_status[] = {
    [RK_OUT_OF_MEMORY] = ERRCODE_OUT_OF_MEMORY,
    [RK_INTERRUPTED] = ERRCODE_QUERY_CANCELED,
    [RK_INVALID_ARGUMENT] = ERRCODE_INVALID_PARAMETER_VALUE,
    [RK_LIMIT_EXCEEDED] = ERRCODE_PROGRAM_LIMIT_EXCEEDED,
    [RK_INTERNAL_ERROR] = ERRCODE_INTERNAL_ERROR,
};

void rk_raise(rk_status status) {
  size_t refused = refused_result_bytes;

  refused_result_bytes = 0;
  if (error_is_held) {
    error_is_held = false;
    PG_RE_THROW();
  }
  if (refused != 0) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("result of %zu bytes exceeds the limit of %zu bytes", refused, (size_t)MAX_RESULT_BYTES));
  }
  ereport(ERROR, errcode(sqlstate_of_status[status]), errmsg_internal("%s", rk_last_error()));
  pg_unreachable();
}

void rk_copy_in_steps(char* target, rk_bytes source) {
  for (size_t done = 0; done < source.size; done += RK_STEP_BYTES) {
    memcpy(target + done, source.data + done, Min(RK_STEP_BYTES, source.size - done));
    CHECK_FOR_INTERRUPTS();
  }
}

struct varlena* rk_copy_varlena(rk_bytes bytes) {
  struct varlena* value = palloc(VARHDRSZ + bytes.size);

  SET_VARSIZE(value, VARHDRSZ + bytes.size);
  rk_copy_in_steps(VARDATA(value), bytes);
  return value;
}

ArrayType* rk_finish_array(void* block, Oid element_type, int count, size_t data_bytes) {
  ArrayType* array = block;

  memset(array, 0, RK_ARRAY_HEADER_BYTES);
  array->elemtype = element_type;
  if (count == 0) {
    SET_VARSIZE(array, sizeof(ArrayType));
    return array;
  }
  SET_VARSIZE(array, RK_ARRAY_HEADER_BYTES + data_bytes);
  array->ndim = 1;
  ARR_DIMS(array)[0] = count;
  ARR_LBOUND(array)[0] = 1;
  return array;
}

TupleDesc rk_row_type(FunctionCallInfo fcinfo) {
  TupleDesc row_type;

  if (get_call_result_type(fcinfo, NULL, &row_type) != TYPEFUNC_COMPOSITE) {
    elog(ERROR, "return type must be a row type");
  }
  return BlessTupleDesc(row_type);
}

FuncCallContext* rk_rows_call(FunctionCallInfo fcinfo, void* (*start)(FunctionCallInfo fcinfo)) {
  if (SRF_IS_FIRSTCALL()) {
    FuncCallContext* calls = SRF_FIRSTCALL_INIT();
    MemoryContext caller_context = MemoryContextSwitchTo(calls->multi_call_memory_ctx);

    calls->tuple_desc = rk_row_type(fcinfo);
    calls->user_fctx = start(fcinfo);
    MemoryContextSwitchTo(caller_context);
  }
  return SRF_PERCALL_SETUP();
}

rk_encoding rk_database_encoding(void) {
  switch (GetDatabaseEncoding()) {
    case PG_UTF8:
      return RK_ENCODING_UTF8;
    case PG_EUC_JP:
    case PG_EUC_JIS_2004:
    case PG_EUC_KR:
      return RK_ENCODING_EUC;
    case PG_EUC_CN:
      return RK_ENCODING_EUC_CN;
    case PG_EUC_TW:
      return RK_ENCODING_EUC_TW;
#if PG_VERSION_NUM < 190000
    case PG_MULE_INTERNAL:
      return RK_ENCODING_MULE;
#endif
    default:
      return RK_ENCODING_SINGLE_BYTE;
  }
}
