/*
 * Puts our id on each statement that the server has analyzed. The server computes its own first, and so finds
 * the constants that pg_stat_statements hides. The id is set before the next hook is called, and that module
 * calls the next before it reads the id, so the order of loading does not matter.
 *
 * A query inside another command reaches the hook in one of three ways:
 *
 *   PREPARE, COPY                      with the location of the whole command
 *   EXPLAIN; from 18 DECLARE and CTAS  with no location, so the command lends it its own beforehand
 *   DECLARE and CTAS before 18         never; before_18.c makes up for that
 *
 * Tested by test/integration/test_query_id.py, which make test-versions runs on every version.
 */
#include "pg/bridge.h"

#include "parser/analyze.h"
#include "tcop/tcopprot.h"
#include "tcop/utility.h"
#include "utils/backend_status.h"

#include "pg/compat.h"
#include "pg/query_id/before_18.h"
#include "pg/query_id/hooks.h"
#include "pg/query_id/introduction.h"
#include "pg/query_id/settings.h"
#include "pg/query_id/statement_id.h"
#include "pg/shapes/calls/timing.h"
#include "rk_fingerprint/sql.h"

static post_parse_analyze_hook_type next_analyze_hook = NULL;
static ProcessUtility_hook_type next_utility_hook = NULL;

/* The analyzed query that a command holds, or NULL. */
static Query* query_inside(const Node* command) {
  Node* inner = NULL;

  if (IsA(command, ExplainStmt)) inner = ((const ExplainStmt*)command)->query;
  if (IsA(command, DeclareCursorStmt)) inner = ((const DeclareCursorStmt*)command)->query;
  if (IsA(command, CreateTableAsStmt)) inner = ((const CreateTableAsStmt*)command)->query;
  return inner != NULL && IsA(inner, Query) ? (Query*)inner : NULL;
}

/*
 * Under the fold `wrappers` a DECLARE has the id of its query, and so shares an entry with plain SELECTs.
 * That entry must not show the command, nor the values that older versions leave in it.
 */
static void show_cursor_as_its_query(Query* command, const char* source, RkHookJumbleState* constants) {
  const RkIntroduction introduced = rk_introduce(rk_statement_text(command, source), source);

  if (introduced.id == 0) return;
  command->stmt_location = introduced.location;
  command->stmt_len = introduced.harmless_length;
  if (constants != NULL) ((JumbleState*)constants)->clocations_count = 0;
}

static void lend_location(Query* command, const char* source, RkHookJumbleState* constants) {
  const Node* utility = command->utilityStmt;
  Query* inner = query_inside(utility);
  rk_bytes text;

  if (inner == NULL) return;
  text = rk_statement_text(command, source);
  /* INTO stands in the middle of its query, which thus has no text of its own. */
  inner->stmt_location = rk_is_select_into(command) ? RK_NO_LOCATION : command->stmt_location;
  inner->stmt_len = (int)text.size;
  if (inner->stmt_location < 0 || IsA(utility, ExplainStmt)) return;
  if (IsA(utility, DeclareCursorStmt) && rk_is_counted_as_its_cursor(text)) {
    show_cursor_as_its_query(command, source, constants);
    return;
  }
  if (inner->utilityStmt == NULL) rk_introduce_when_planned(inner);
  /* A cursor that is left open ends with its transaction, and its query then counts as top-level. */
  if (IsA(utility, DeclareCursorStmt) && source == debug_query_string) rk_introduce(text, source);
}

static void after_analysis(ParseState* parse_state, Query* query, RkHookJumbleState* constants) {
  const char* source = parse_state->p_sourcetext;
  const bool is_active = rk_query_id_is_active();

  rk_watch_string_syntax();
  if (is_active) rk_assign_query_id(query, source, constants);
  rk_note_analysis(query, source);
  if (is_active && query->utilityStmt != NULL) lend_location(query, source, constants);
  if (next_analyze_hook != NULL) next_analyze_hook(parse_state, query, constants);
}

static void run_command(PlannedStmt* planned, const char* source, bool is_read_only,
                        ProcessUtilityContext context, ParamListInfo parameters,
                        QueryEnvironment* environment, DestReceiver* receiver, QueryCompletion* completion) {
  /* Otherwise the first query to start is shown, which can be one that computes an argument. */
  if (IsA(planned->utilityStmt, ExecuteStmt) && rk_query_id_is_active()) {
    pgstat_report_query_id(rk_id_of_prepared(rk_prepared_by((const ExecuteStmt*)planned->utilityStmt)),
                           false);
  }
  rk_note_command(planned, source);
  next_utility_hook(planned, source, is_read_only, context, parameters, environment, receiver, completion);
}

/* A process's first C++ exception allocates thread-local storage, and aborts if it cannot. So throw one now.
 */
static void prepare_for_lack_of_memory(void) {
  uint32_t fold;

  (void)rk_fold_named((rk_bytes){"", 0}, &fold);
}

void rk_install_query_id_hooks(void) {
  prepare_for_lack_of_memory();
  next_analyze_hook = post_parse_analyze_hook;
  post_parse_analyze_hook = after_analysis;
  next_utility_hook = ProcessUtility_hook != NULL ? ProcessUtility_hook : standard_ProcessUtility;
  ProcessUtility_hook = run_command;
  rk_install_hooks_before_18();
}
