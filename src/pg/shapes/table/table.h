/* The entries by key. None of these functions raises an error or serves an interrupt. */
#ifndef RK_PG_SHAPES_TABLE_TABLE_H
#define RK_PG_SHAPES_TABLE_TABLE_H

#include "pg/shapes/table/entry.h"

#define RK_MAX_TEXT_BYTES 8192

/* False, and does nothing, if the shape is not in the table. */
extern bool rk_add_to_known_shape(RkShapeKey key, const RkOutcome* outcome);

/* Makes room if need be. Failing that, the outcome goes to the entry without a fingerprint. */
extern void rk_add_to_new_shape(RkShapeKey key, rk_bytes text, const RkOutcome* outcome);

extern void rk_clear_shapes(void);

static inline LWLock* rk_lock_of_bucket(uint32 bucket) {
  return &rk_shared->partition_locks[bucket % RK_PARTITIONS].lock;
}

#endif
