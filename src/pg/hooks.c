/* Every hook on a statement's way. Each tells the query id and the statistics, which know nothing of each
 * other. */
#include "pg/bridge.h"

#include "access/xact.h"
#include "executor/executor.h"
#include "optimizer/planner.h"
#include "parser/analyze.h"
#include "tcop/utility.h"

#include "pg/compat.h"
#include "pg/hooks.h"
#include "pg/query_id/analysis.h"
#include "pg/query_id/before_18.h"
#include "pg/query_id/settings.h"
#include "pg/statement_text.h"
#include "pg/stats/calls/answers.h"
#include "pg/stats/calls/comm_methods.h"
#include "pg/stats/calls/relations.h"
#include "pg/stats/calls/statements.h"
#include "rk_fingerprint/sql.h"

static post_parse_analyze_hook_type next_analyze = NULL;
static ProcessUtility_hook_type next_utility = NULL;
static ExecutorRun_hook_type next_run = NULL;
static const PQcommMethods* next_methods = NULL;
static PQcommMethods methods;

/*
 * The id is set before the next hook is called, and pg_stat_statements calls the next before it reads the id,
 * so the order of loading does not matter.
 */
static void after_analysis(ParseState* parse_state, Query* query, RkHookJumbleState* constants) {
  const char* source = parse_state->p_sourcetext;
  const bool makes_ids = rk_query_id_is_active();

  rk_watch_string_syntax();
  rk_note_analysis(parse_state, query, makes_ids ? rk_assign_query_id(query, source, constants) : 0);
  if (makes_ids && query->utilityStmt != NULL) rk_lend_location(query, source, constants);
  if (next_analyze != NULL) next_analyze(parse_state, query, constants);
}

static void run_command(PlannedStmt* planned, const char* source, bool is_read_only,
                        ProcessUtilityContext context, ParamListInfo parameters,
                        QueryEnvironment* environment, DestReceiver* receiver, QueryCompletion* completion) {
  RkCommand command;

  if (rk_query_id_is_active()) rk_report_id_of_execute(planned->utilityStmt);
  command = rk_note_command(planned, source);
  next_utility(planned, source, is_read_only, context, parameters, environment, receiver, completion);
  rk_note_end_of_command(command);
}

static void run_executor(QueryDesc* description, RK_RUN_PARAMETERS) {
  rk_note_run(description);
  next_run(description, RK_RUN_ARGUMENTS);
}

static void note_transaction(XactEvent event, void* argument pg_attribute_unused()) {
  if (event == XACT_EVENT_PRE_COMMIT) rk_note_commit();
}

static int put_message(char type, const char* body, size_t size) {
  return rk_note_answer(type, body, size, next_methods->putmessage);
}

#if PG_VERSION_NUM < 180000
static planner_hook_type next_planner = NULL;
static ExecutorStart_hook_type next_start = NULL;

static PlannedStmt* plan(Query* query, const char* source, int options, ParamListInfo parameters) {
  return (likely(query->queryId != RK_AWAITS_INTRODUCTION)
              ? next_planner(query, source, options, parameters)
              : rk_introduce_and_plan(next_planner, query, source, options, parameters));
}

static void start_executor(QueryDesc* description, int flags) {
  rk_start_introduced(next_start, description, flags);
}
#endif

/* A process's first C++ exception allocates thread-local storage, and aborts if it cannot. So throw one now.
 */
static void prepare_for_lack_of_memory(void) {
  uint32_t fold;

  (void)rk_fold_named((rk_bytes){"", 0}, &fold);
}

void rk_install_hooks(void) {
  prepare_for_lack_of_memory();
  next_analyze = post_parse_analyze_hook;
  post_parse_analyze_hook = after_analysis;
  next_utility = ProcessUtility_hook != NULL ? ProcessUtility_hook : standard_ProcessUtility;
  ProcessUtility_hook = run_command;
  next_run = ExecutorRun_hook != NULL ? ExecutorRun_hook : standard_ExecutorRun;
  ExecutorRun_hook = run_executor;
#if PG_VERSION_NUM < 180000
  next_planner = planner_hook != NULL ? planner_hook : standard_planner;
  planner_hook = plan;
  next_start = ExecutorStart_hook != NULL ? ExecutorStart_hook : standard_ExecutorStart;
  ExecutorStart_hook = start_executor;
#endif
  RegisterXactCallback(note_transaction, NULL);
  rk_watch_relations();
  next_methods = PqCommMethods;
  methods = *next_methods;
  methods.putmessage = put_message;
  PqCommMethods = &methods;
}
