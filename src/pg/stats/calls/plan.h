#ifndef RK_PG_STATS_CALLS_PLAN_H
#define RK_PG_STATS_CALLS_PLAN_H

#include "pg/bridge.h"

#include "executor/execdesc.h"

/* Tells the session the plan that is about to run, without the partitions that were pruned as it started. */
extern void rk_note_plan(const QueryDesc* description);

#endif
