/* rk_fingerprint.limits. A backend holds at most one place, so none can be lost. */
#ifndef RK_PG_SHAPES_CALLS_LIMITS_H
#define RK_PG_SHAPES_CALLS_LIMITS_H

#include "pg/bridge.h"

/* Shows that this backend runs the shape. Raises an error if that would pass the shape's limit. */
extern void rk_take_place(uint64 fingerprint);

extern void rk_leave_place(void);

#endif
