/*
 * Before PostgreSQL 18 the query of DECLARE and of CREATE TABLE AS has no id, and passes no analysis hook. It
 * gets both when it is planned. A hook on the command would not do: it may run outside that of
 * pg_stat_statements, at the wrong level of nesting.
 */
#ifndef RK_PG_QUERY_ID_BEFORE_18_H
#define RK_PG_QUERY_ID_BEFORE_18_H

#include "pg/bridge.h"

#if PG_VERSION_NUM < 180000

#include "executor/executor.h"
#include "optimizer/planner.h"

/* Stands in for the id from the analysis to the planning. It is no fingerprint. */
#define RK_AWAITS_INTRODUCTION UINT64CONST(0x726B5F6177616974)

extern PlannedStmt* rk_introduce_and_plan(planner_hook_type plan, Query* query, const char* source,
                                          int options, ParamListInfo parameters);

/* For every query. */
extern void rk_start_introduced(ExecutorStart_hook_type start, QueryDesc* description, int flags);

#endif

#endif
