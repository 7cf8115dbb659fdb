/* Which shape a statement counts under. Each function begins the call. */
#ifndef RK_PG_SHAPES_CALLS_IDENTITY_H
#define RK_PG_SHAPES_CALLS_IDENTITY_H

#include "pg/shapes/calls/call.h"

#include "nodes/parsenodes.h"

/* `id` is the one that the analysis gave, or 0. These two may raise a cancel. */
extern void rk_identify_query(RkCall* call, uint64 id, rk_bytes text);
extern void rk_identify_command(RkCall* call, const Node* command, uint64 id, rk_bytes text);

/* For a statement that passed no hook. Raises no error. */
extern void rk_identify_text(RkCall* call, rk_bytes text);

#endif
