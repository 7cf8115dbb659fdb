#include "pg/bridge.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/memutils.h"

PG_MODULE_MAGIC;

/* Room before each result for a varlena header, keeping the result aligned. */
#define RESULT_PREFIX MAXALIGN(VARHDRSZ)
#define MAX_RESULT_BYTES (MaxAllocSize - RESULT_PREFIX)
#define COPY_SLICE_BYTES ((size_t)1 << 20)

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

static void* allocate_result(void* context pg_attribute_unused(), size_t size) {
  char* block;

  if (size > MAX_RESULT_BYTES) {
    refused_result_bytes = size;
    return NULL;
  }
  block = palloc_extended(RESULT_PREFIX + size, MCXT_ALLOC_NO_OOM);
  return block != NULL ? block + RESULT_PREFIX : NULL;
}

const rk_host rk_server = {serve_interrupts, allocate_result, NULL};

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

void rk_free_result(const void* result) { pfree((char*)result - RESULT_PREFIX); }

struct varlena* rk_copy_varlena(rk_bytes bytes) {
  struct varlena* value = palloc(VARHDRSZ + bytes.size);

  SET_VARSIZE(value, VARHDRSZ + bytes.size);
  for (size_t done = 0; done < bytes.size; done += COPY_SLICE_BYTES) {
    memcpy(VARDATA(value) + done, bytes.data + done, Min(COPY_SLICE_BYTES, bytes.size - done));
    CHECK_FOR_INTERRUPTS();
  }
  return value;
}

/* A function's result must start where its allocation does, since the executor may pfree it. */
struct varlena* rk_adopt_varlena(rk_bytes result) {
  struct varlena* value = (struct varlena*)(result.data - RESULT_PREFIX);

  for (size_t done = 0; done < result.size; done += COPY_SLICE_BYTES) {
    memmove(VARDATA(value) + done, result.data + done, Min(COPY_SLICE_BYTES, result.size - done));
    CHECK_FOR_INTERRUPTS();
  }
  SET_VARSIZE(value, VARHDRSZ + result.size);
  return value;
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
    case PG_MULE_INTERNAL:
      return RK_ENCODING_MULE;
    default:
      return RK_ENCODING_SINGLE_BYTE;
  }
}
