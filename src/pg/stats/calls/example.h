#ifndef RK_PG_STATS_CALLS_EXAMPLE_H
#define RK_PG_STATS_CALLS_EXAMPLE_H

#include "pg/bridge.h"

#include "nodes/params.h"

/*
 * Tells the session the query that `source` starts with, and the values of its parameters. That is done as it
 * starts, since after a timeout no function may run.
 */
extern void rk_note_example(const char* source, ParamListInfo parameters);

#endif
