/* Between the server and the C interface. Every file in src/pg includes this first. */
#ifndef RK_PG_BRIDGE_H
#define RK_PG_BRIDGE_H

#include "postgres.h"

#include "fmgr.h"
#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

#include "rk_fingerprint/common.h"

/*
 * Pass this to every call, and the call's status straight to rk_check. It serves interrupts as
 * CHECK_FOR_INTERRUPTS does, and allocates in the current memory context.
 */
extern const rk_host rk_server;

extern void rk_raise(rk_status status) __attribute__((noreturn));

static inline void rk_check(rk_status status) {
  if (unlikely(status != RK_OK)) rk_raise(status);
}

/* The contents of a detoasted text or bytea, with a header of either length. */
static inline rk_bytes rk_bytes_of(const struct varlena* value) {
  return (rk_bytes){VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

#define RK_GETARG_BYTES(n) rk_bytes_of(PG_GETARG_VARLENA_PP(n))

/* Makes a text or bytea of a whole block that rk_server allocated, in place. */
extern struct varlena* rk_adopt_varlena(rk_bytes result);

/* Makes a text or bytea of any bytes. Can be cancelled. */
extern struct varlena* rk_copy_varlena(rk_bytes bytes);

/* Frees a block that rk_server allocated, ahead of its memory context. */
extern void rk_free_result(const void* result);

extern rk_encoding rk_database_encoding(void);

#endif
