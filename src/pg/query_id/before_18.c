/*
 * Before PostgreSQL 18 the query of DECLARE and of CREATE TABLE AS has no id, and passes no analysis hook. It
 * gets both when it is planned. A hook on the command would not do: it may run outside that of
 * pg_stat_statements, at the wrong level of nesting.
 */
#include "pg/bridge.h"

#include "pg/query_id/before_18.h"

#if PG_VERSION_NUM < 180000

#include "executor/executor.h"
#include "optimizer/planner.h"

#include "pg/query_id/introduction.h"
#include "pg/query_id/settings.h"
#include "pg/query_id/statement_id.h"

/* Stands in for the id from the analysis to the planning. It is no fingerprint. */
#define AWAITS_INTRODUCTION UINT64CONST(0x726B5F6177616974)

static planner_hook_type next_planner = NULL;
static ExecutorStart_hook_type next_executor_start = NULL;

/* The query that was introduced last, from the end of its planning to its start. */
static RkIntroduction about_to_start = {0};

static pg_noinline PlannedStmt* introduce_and_plan(Query* query, const char* source, int options,
                                                   ParamListInfo parameters) {
  const RkIntroduction introduced =
      rk_query_id_is_active() ? rk_introduce(rk_statement_text(query, source), source) : (RkIntroduction){0};
  PlannedStmt* result;

  query->queryId = introduced.id;
  if (introduced.id != 0) {
    query->stmt_location = introduced.location;
    query->stmt_len = introduced.length;
  }
  result = next_planner(query, source, options, parameters);
  about_to_start = introduced;
  return result;
}

static PlannedStmt* plan(Query* query, const char* source, int options, ParamListInfo parameters) {
  if (unlikely(query->queryId == AWAITS_INTRODUCTION))
    return introduce_and_plan(query, source, options, parameters);
  return next_planner(query, source, options, parameters);
}

/*
 * If its entry is reset or evicted while a query runs, pg_stat_statements stores the text as it was sent.
 * Without us it would store nothing of this query, so from here on the text is its first word.
 */
static void start_executor(QueryDesc* description, int flags) {
  const RkIntroduction introduced = about_to_start;
  PlannedStmt* planned = description->plannedstmt;

  about_to_start.id = 0;
  next_executor_start(description, flags);
  if (unlikely(introduced.id != 0) && planned->queryId == introduced.id &&
      planned->stmt_location == introduced.location) {
    planned->stmt_len = introduced.harmless_length;
  }
}

void rk_introduce_when_planned(Query* query) { query->queryId = AWAITS_INTRODUCTION; }

void rk_install_hooks_before_18(void) {
  next_planner = planner_hook != NULL ? planner_hook : standard_planner;
  planner_hook = plan;
  next_executor_start = ExecutorStart_hook != NULL ? ExecutorStart_hook : standard_ExecutorStart;
  ExecutorStart_hook = start_executor;
}

#else

void rk_introduce_when_planned(Query* query pg_attribute_unused()) {}

void rk_install_hooks_before_18(void) {}

#endif
