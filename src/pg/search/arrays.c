#include "pg/search/arrays.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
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

static bool bytes_equal(rk_bytes left, rk_bytes right) {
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

PG_FUNCTION_INFO_V1(pg_rk_stamp);
Datum pg_rk_stamp(PG_FUNCTION_ARGS) {
  static uint64 serial = 0;
  ArrayType* array = PG_GETARG_ARRAYTYPE_P(0);
  PackedStrings packed = packed_array(array);
  ArrayStamp stamp = {MyStartTimestamp, MyProcPid, ++serial};
  size_t header_bytes = sizeof(ArrayType) + 2 * sizeof(int) * ARR_NDIM(array);
  size_t data_offset = ARR_OVERHEAD_WITHNULLS(ARR_NDIM(array), packed.count) + sizeof stamp;
  ArrayType* stamped;

  if (packed.count == 0 || !AllocSizeIsValid(data_offset + packed.data.size)) PG_RETURN_ARRAYTYPE_P(array);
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
  PG_RETURN_ARRAYTYPE_P(stamped);
}
