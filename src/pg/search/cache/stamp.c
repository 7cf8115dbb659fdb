#include "pg/search/cache/stamp.h"

#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "lib/ilist.h"
#include "miscadmin.h"
#include "pg/arrays.h"
#include "pg/compat.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

/* A copy in the current memory context, or the array itself if it is empty or leaves no room for a stamp. */
static ArrayType* stamped_array(ArrayType* array) {
  static uint64 serial = 0;
  PackedStrings packed = packed_array(array);
  ArrayStamp stamp = {MyStartTimestamp, MyProcPid, ++serial};
  size_t header_bytes = sizeof(ArrayType) + 2 * sizeof(int) * ARR_NDIM(array);
  size_t data_offset = ARR_OVERHEAD_WITHNULLS(ARR_NDIM(array), packed.count) + sizeof stamp;
  ArrayType* stamped;

  if (packed.count == 0 || !AllocSizeIsValid(data_offset + packed.data.size)) return array;
  stamped = palloc(data_offset + packed.data.size);
  memset(stamped, 0, data_offset);
  memcpy(stamped, array, header_bytes);
  SET_VARSIZE(stamped, data_offset + packed.data.size);
  stamped->dataoffset = (int32)data_offset;
  if (ARR_HASNULL(array)) {
    rk_copy_in_steps((char*)stamped + header_bytes, packed.null_bitmap);
  } else {
    memset((char*)stamped + header_bytes, 0xFF, (packed.count + 7) / 8);
  }
  memcpy(ARR_DATA_PTR(stamped) - sizeof stamp, &stamp, sizeof stamp);
  rk_copy_in_steps(ARR_DATA_PTR(stamped), packed.data);
  return stamped;
}

/* Some array types, such as int2vector, are read without regard to the offset of their data. */
PG_FUNCTION_INFO_V1(pg_rk_stamp);
Datum pg_rk_stamp(PG_FUNCTION_ARGS) {
  ArrayType* array = PG_GETARG_ARRAYTYPE_P(0);

  if (ARR_ELEMTYPE(array) != TEXTOID && ARR_ELEMTYPE(array) != BYTEAOID) {
    ereport(
        ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
        errmsg("rk_stamp takes an array of text or bytea, not of %s", format_type_be(ARR_ELEMTYPE(array))));
  }
  PG_RETURN_ARRAYTYPE_P(stamped_array(array));
}

/* What the calls of rk_stamp_once with one key share, in one execution of a plan. */
typedef struct KeptList {
  MemoryContext execution;
  int64 key;
  Pointer value; /* NULL until it is known. */
  dlist_node node;
  MemoryContextCallback on_reset;
} KeptList;

static dlist_head kept_lists = DLIST_STATIC_INIT(kept_lists);

static void forget_kept_list(void* kept) { dlist_delete(&((KeptList*)kept)->node); }

static ExecutorRun_hook_type next_run = NULL;

/* Between two fetches from a cursor, the role or a setting can change, and with it what a stable function
 * gives. */
static void run_executor(QueryDesc* query, RK_RUN_PARAMETERS) {
  dlist_iter iter;

  dlist_foreach (iter, &kept_lists) {
    KeptList* kept = dlist_container(KeptList, node, iter.cur);

    if (kept->execution != query->estate->es_query_cxt || !IS_KEY_OF_STABLE_LIST(kept->key) ||
        kept->value == NULL)
      continue;
    pfree(kept->value);
    kept->value = NULL;
  }
  next_run(query, RK_RUN_ARGUMENTS);
}

static KeptList* kept_list(MemoryContext execution, int64 key) {
  KeptList* kept;
  dlist_iter iter;

  dlist_foreach (iter, &kept_lists) {
    kept = dlist_container(KeptList, node, iter.cur);
    if (kept->execution == execution && kept->key == key) return kept;
  }
  /* Only now, so that other backends do not pay for it. */
  if (next_run == NULL && IS_KEY_OF_STABLE_LIST(key)) {
    next_run = ExecutorRun_hook != NULL ? ExecutorRun_hook : standard_ExecutorRun;
    ExecutorRun_hook = run_executor;
  }
  kept = MemoryContextAlloc(execution, sizeof(KeptList));
  *kept = (KeptList){.execution = execution, .key = key, .on_reset = {.func = forget_kept_list, .arg = kept}};
  MemoryContextRegisterResetCallback(execution, &kept->on_reset);
  dlist_push_head(&kept_lists, &kept->node);
  return kept;
}

/* A matcher is kept as it came, which may be as a TOAST pointer, so that it is not read. */
static void keep(KeptList* kept, Datum list, Oid type) {
  ArrayType* array = type_is_array(type) ? DatumGetArrayTypeP(list) : NULL;
  MemoryContext caller_context = MemoryContextSwitchTo(kept->execution);
  ArrayType* stamped = array != NULL ? stamped_array(array) : NULL;

  kept->value = stamped != array ? (Pointer)stamped : DatumGetPointer(datumCopy(list, false, -1));
  MemoryContextSwitchTo(caller_context);
}

/*
 * In COALESCE(rk_stamp_once(key, NULL), rk_stamp_once(key, list)) the second call keeps the list, and from
 * then on the first returns it. A call that a user wrote keeps nothing, or it could stand in for the list of
 * a policy.
 */
PG_FUNCTION_INFO_V1(pg_rk_stamp_once);
Datum pg_rk_stamp_once(PG_FUNCTION_ARGS) {
  FmgrInfo* function = fcinfo->flinfo;
  const FuncExpr* call = (const FuncExpr*)function->fn_expr;
  KeptList* kept;

  if (call == NULL || !IsA(call, FuncExpr) || call->funcformat != MARKED_BY_PLANNER) {
    fcinfo->isnull = PG_ARGISNULL(1);
    return PG_GETARG_DATUM(1);
  }
  if (function->fn_extra == NULL) function->fn_extra = kept_list(function->fn_mcxt, PG_GETARG_INT64(0));
  kept = function->fn_extra;
  if (kept->value == NULL && !PG_ARGISNULL(1)) keep(kept, PG_GETARG_DATUM(1), call->funcresulttype);
  fcinfo->isnull = kept->value == NULL;
  PG_RETURN_POINTER(kept->value);
}
