#include "pg/query_id/before_18.h"

#if PG_VERSION_NUM < 180000

#include "pg/query_id/introduction.h"
#include "pg/query_id/settings.h"
#include "pg/statement_text.h"

/* The query that was introduced last, from the end of its planning to its start. */
static RkIntroduction about_to_start = {0};

PlannedStmt* rk_introduce_and_plan(planner_hook_type plan, Query* query, const char* source, int options,
                                   ParamListInfo parameters) {
  const RkIntroduction introduced =
      rk_query_id_is_active() ? rk_introduce(rk_statement_text(query, source), source) : (RkIntroduction){0};
  PlannedStmt* result;

  query->queryId = introduced.id;
  if (introduced.id != 0) {
    query->stmt_location = introduced.location;
    query->stmt_len = introduced.length;
  }
  result = plan(query, source, options, parameters);
  about_to_start = introduced;
  return result;
}

/*
 * If its entry is reset or evicted while a query runs, pg_stat_statements stores the text as it was sent.
 * Without us it would store nothing of this query, so from here on the text is its first word.
 */
static pg_noinline void start_introduced(ExecutorStart_hook_type start, QueryDesc* description, int flags) {
  const RkIntroduction introduced = about_to_start;
  PlannedStmt* planned = description->plannedstmt;

  about_to_start.id = 0;
  start(description, flags);
  if (planned->queryId == introduced.id && planned->stmt_location == introduced.location) {
    planned->stmt_len = introduced.harmless_length;
  }
}

void rk_start_introduced(ExecutorStart_hook_type start, QueryDesc* description, int flags) {
  if (likely(about_to_start.id == 0)) {
    start(description, flags);
  } else {
    start_introduced(start, description, flags);
  }
}

#endif
