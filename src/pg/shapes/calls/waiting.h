/* The parts of calls that wait for a later message of the extended protocol. None of these raises an error.
 */
#ifndef RK_PG_SHAPES_CALLS_WAITING_H
#define RK_PG_SHAPES_CALLS_WAITING_H

#include "pg/shapes/calls/call.h"

#include "utils/portal.h"

/* For the next call of that shape, and for the next Execute of the portal that was just bound. */
extern void rk_keep_parse_time(uint64 fingerprint, int64 microseconds);
extern void rk_keep_bind_time(int64 microseconds);
extern void rk_begin_execute(Portal portal);

/* Adds those, and the earlier batches of its portal. `portal` is NULL if it is not known, and may be gone. */
extern void rk_add_earlier_stretches(RkCall* call, Portal portal, const char* source);

/* Each of these takes the call over. */
extern void rk_await_sync(RkCall* call);
extern void rk_await_next_batch(RkCall* call, Portal portal, const char* source);
extern void rk_keep_failure(RkCall* call);

/* The commit at Sync is charged to the last call before it. */
extern void rk_begin_commit(void);
extern void rk_fail_commit(int sqlstate);

/* Another statement has begun, so no commit will be charged to the last call. */
extern void rk_settle_last_call(void);

/* The server is ready for the next query. */
extern void rk_end_exchange(void);

#endif
