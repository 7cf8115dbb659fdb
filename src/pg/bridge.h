/* Between the server and the C interface. Every file in src/pg includes this first. */
#ifndef RK_PG_BRIDGE_H
#define RK_PG_BRIDGE_H

#include "postgres.h"

#include "fmgr.h"
#include "funcapi.h"
#include "utils/array.h"
#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

#include "rk_fingerprint/common.h"

/*
 * Pass this to every call, and the call's status straight to rk_check. It serves interrupts as
 * CHECK_FOR_INTERRUPTS does, and allocates in the current memory context, so pfree frees a result.
 */
extern const rk_host rk_server;

/* The same for a call whose one result is text: it leaves room for the header that rk_adopt_text writes. */
extern const rk_host rk_text_server;

extern void rk_raise(rk_status status) __attribute__((noreturn));

static inline void rk_check(rk_status status) {
  if (unlikely(status != RK_OK)) rk_raise(status);
}

/* The contents of a detoasted text or bytea, with a header of either length. */
static inline rk_bytes rk_bytes_of(const struct varlena* value) {
  return (rk_bytes){VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

static inline rk_bytes rk_cstring_bytes(const char* text) { return (rk_bytes){text, strlen(text)}; }

#define RK_GETARG_BYTES(n) rk_bytes_of(PG_GETARG_VARLENA_PP(n))

/* Makes a text or bytea of the whole result of a call through rk_text_server, without moving it. */
static inline struct varlena* rk_adopt_text(rk_bytes result) {
  struct varlena* value = (struct varlena*)(result.data - VARHDRSZ);

  SET_VARSIZE(value, VARHDRSZ + result.size);
  return value;
}

/* How much to copy or compare between two checks for a cancel. */
#define RK_STEP_BYTES ((size_t)1 << 20)

/* A memcpy that can be cancelled. */
extern void rk_copy_in_steps(char* target, rk_bytes source);

/* Makes a text or bytea of any bytes. Can be cancelled. */
extern struct varlena* rk_copy_varlena(rk_bytes bytes);

/* Of a one-dimensional array without NULLs. */
#define RK_ARRAY_HEADER_BYTES ARR_OVERHEAD_NONULLS(1)

/* Fills in the header of such an array, in a block that already has the elements after room for it. */
extern ArrayType* rk_finish_array(void* block, Oid element_type, int count, size_t data_bytes);

/* The columns of a function that returns rows, ready for heap_form_tuple. In the current memory context. */
extern TupleDesc rk_row_type(FunctionCallInfo fcinfo);

/*
 * Begins each call of a function that returns a set of rows. The first call of a set runs `start` in the
 * memory context that lasts as long as the set. Its result is then user_fctx, and tuple_desc is the row type.
 */
extern FuncCallContext* rk_rows_call(FunctionCallInfo fcinfo, void* (*start)(FunctionCallInfo fcinfo));

extern rk_encoding rk_database_encoding(void);

#endif
