/* Marks that let a call know a list again without reading it. rewrite.c puts them into plans. */
#ifndef RK_PG_SEARCH_STAMP_H
#define RK_PG_SEARCH_STAMP_H

#include "pg/bridge.h"

#include "nodes/primnodes.h"

/*
 * Marks a call as the planner's work: its parameters are fixed while it runs. The mark is the call's display
 * format. For a function that is not built in, no SQL can set it, and it changes neither how the call is
 * printed or sent to a foreign server, nor whether it equals another.
 */
#define MARKED_BY_PLANNER COERCE_SQL_SYNTAX

/* Of rk_stamp_once, for a list that calls a stable function outside its sub-selects. */
#define IS_KEY_OF_STABLE_LIST(key) ((key) < 0)

/*
 * Tells one evaluation of a sub-select from every other, in any process. It sits between an array's null
 * bitmap and its data, where nothing else looks, and whatever builds a new array from that one drops it.
 */
typedef struct ArrayStamp {
  int64 process_start;
  int64 process_id;
  uint64 serial;
} ArrayStamp;

/* NULL if the array has none. */
static inline const void* stamp_of(ArrayType* array) {
  if (!ARR_HASNULL(array)) return NULL;
  return ARR_DATA_OFFSET(array) ==
                 ARR_OVERHEAD_WITHNULLS(ARR_NDIM(array), ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array))) +
                     sizeof(ArrayStamp)
             ? ARR_DATA_PTR(array) - sizeof(ArrayStamp)
             : NULL;
}

#endif
