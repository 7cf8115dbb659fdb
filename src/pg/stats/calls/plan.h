#ifndef RK_PG_STATS_CALLS_PLAN_H
#define RK_PG_STATS_CALLS_PLAN_H

#include "pg/bridge.h"

#include "executor/execdesc.h"

/* Of the plan that is about to run, without the partitions that were pruned as it started. */
extern uint64_t rk_fingerprint_of_plan(const QueryDesc* description, bool* can_be_pruned);

/* Gives the session its text. */
extern void rk_name_plan(const QueryDesc* description);

#endif
