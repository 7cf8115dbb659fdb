#include "pg/arrays.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "rk_fingerprint/search.h"
#include "utils/memutils.h"

PackedStrings packed_array(ArrayType* array) {
  int count = ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));

  return (PackedStrings){
      .count = count,
      .is_binary = ARR_ELEMTYPE(array) == BYTEAOID,
      .null_bitmap = {(const char*)ARR_NULLBITMAP(array), ARR_HASNULL(array) ? (count + 7) / 8 : 0},
      .data = {ARR_DATA_PTR(array), ARR_SIZE(array) - ARR_DATA_OFFSET(array)}};
}

PackedStrings packed_single(rk_bytes string, bool is_binary) {
  return (PackedStrings){.count = 1, .is_binary = is_binary, .is_single = true, .data = string};
}

static rk_bytes copy_bytes(rk_bytes bytes) {
  char* copy = palloc(bytes.size);

  rk_copy_in_steps(copy, bytes);
  return (rk_bytes){copy, bytes.size};
}

PackedStrings copy_packed(const PackedStrings* packed) {
  PackedStrings copy = *packed;

  copy.null_bitmap = copy_bytes(packed->null_bitmap);
  copy.data = copy_bytes(packed->data);
  return copy;
}

bool bytes_equal(rk_bytes left, rk_bytes right) {
  if (left.size != right.size) return false;
  for (size_t done = 0; done < left.size; done += RK_STEP_BYTES) {
    if (memcmp(left.data + done, right.data + done, Min(RK_STEP_BYTES, left.size - done)) != 0) return false;
    CHECK_FOR_INTERRUPTS();
  }
  return true;
}

bool packed_equal(const PackedStrings* left, const PackedStrings* right) {
  return left->count == right->count && left->is_binary == right->is_binary &&
         left->is_single == right->is_single && bytes_equal(left->data, right->data) &&
         bytes_equal(left->null_bitmap, right->null_bitmap);
}

/* The elements of an array have headers of four bytes, and are aligned for them. */
rk_bytes* unpack_strings(const PackedStrings* packed) {
  rk_bytes* strings = palloc_extended(packed->count * sizeof(rk_bytes), MCXT_ALLOC_HUGE);
  const char* next = packed->data.data;

  if (packed->is_single) {
    strings[0] = packed->data;
    return strings;
  }
  for (int i = 0; i < packed->count; i++) {
    if (packed->null_bitmap.size > 0 && (packed->null_bitmap.data[i / 8] & 1 << i % 8) == 0) {
      strings[i] = (rk_bytes){NULL, 0};
    } else {
      strings[i] = (rk_bytes){VARDATA(next), VARSIZE(next) - VARHDRSZ};
      next += INTALIGN(VARSIZE(next));
    }
    CHECK_FOR_INTERRUPTS();
  }
  return strings;
}

void check_list_length(int count, const char* elements) {
  if (count > RK_MAX_NEEDLES) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("%d %s exceed the limit of %d", count, elements, RK_MAX_NEEDLES));
  }
}
