/* Arrays of text or bytea, read and written in steps that can be cancelled. */
#ifndef RK_PG_SEARCH_ARRAYS_H
#define RK_PG_SEARCH_ARRAYS_H

#include "pg/bridge.h"

#include "utils/array.h"

/* The elements of an array as they are stored, whatever its shape, or a single string. */
typedef struct PackedStrings {
  int count;
  bool is_binary;
  bool is_single;
  rk_bytes null_bitmap;
  rk_bytes data;
} PackedStrings;

extern PackedStrings packed_array(ArrayType* array);
extern PackedStrings packed_single(rk_bytes string, bool is_binary);
extern PackedStrings copy_packed(const PackedStrings* packed);
extern bool packed_equal(const PackedStrings* left, const PackedStrings* right);

/* A list that points into `packed`. The data of a NULL element is NULL. */
extern rk_bytes* unpack_strings(const PackedStrings* packed);

/* The text or bytea of which an unpacked array element is the contents. */
static inline Datum element_datum(rk_bytes element) { return PointerGetDatum(element.data - VARHDRSZ); }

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
