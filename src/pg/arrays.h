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
extern bool bytes_equal(rk_bytes left, rk_bytes right);
extern bool packed_equal(const PackedStrings* left, const PackedStrings* right);

/* Raises an error past RK_MAX_NEEDLES, which calls the elements by this name. */
extern void check_list_length(int count, const char* elements);

/* A list that points into `packed`. The data of a NULL element is NULL. */
extern rk_bytes* unpack_strings(const PackedStrings* packed);

/* The text or bytea of which an unpacked array element is the contents. */
static inline Datum element_datum(rk_bytes element) { return PointerGetDatum(element.data - VARHDRSZ); }

#endif
