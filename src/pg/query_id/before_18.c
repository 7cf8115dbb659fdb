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

static planner_hook_type next_planner = NULL;
static ExecutorStart_hook_type next_executor_start = NULL;

/* The query that was introduced last, from the end of its planning to its start. */
static RkIntroduction about_to_start = {0};

/* Another extension may plan a query of its own making, whose location is not one in `source`. */
static bool has_lent_location(const Query* query, const char* source) {
  const size_t end = (size_t)query->stmt_location + query->stmt_len;

  return source != NULL && query->stmt_location >= 0 && query->stmt_len > 0 && strnlen(source, end) == end;
}

static pg_noinline PlannedStmt* introduce_and_plan(Query* query, const char* source, int options,
                                                   ParamListInfo parameters) {
  const RkIntroduction introduced = rk_introduce(query, source);
  PlannedStmt* result;

  if (introduced.id != 0) {
    query->queryId = introduced.id;
    query->stmt_location = introduced.location;
    query->stmt_len = introduced.length;
  }
  result = next_planner(query, source, options, parameters);
  about_to_start = introduced;
  return result;
}

static PlannedStmt* plan(Query* query, const char* source, int options, ParamListInfo parameters) {
  if (unlikely(query->queryId == 0) && rk_query_id_is_active() && has_lent_location(query, source)) {
    return introduce_and_plan(query, source, options, parameters);
  }
  return next_planner(query, source, options, parameters);
}

/*
 * If its entry is reset or evicted while a query runs, pg_stat_statements stores the text as it was sent.
 * Without us it would store nothing of this query, so from here on the text ends before the first value.
 */
static void start_executor(QueryDesc* description, int flags) {
  const RkIntroduction introduced = about_to_start;
  PlannedStmt* planned = description->plannedstmt;

  about_to_start.id = 0;
  next_executor_start(description, flags);
  if (unlikely(introduced.id != 0) && planned->queryId == introduced.id &&
      planned->stmt_location == introduced.location) {
    planned->stmt_len = introduced.length_before_values;
  }
}

void rk_install_hooks_before_18(void) {
  next_planner = planner_hook != NULL ? planner_hook : standard_planner;
  planner_hook = plan;
  next_executor_start = ExecutorStart_hook != NULL ? ExecutorStart_hook : standard_ExecutorStart;
  ExecutorStart_hook = start_executor;
}

#else

void rk_install_hooks_before_18(void) {}

#endif
