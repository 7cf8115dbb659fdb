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

#include "pg/compat.h"
#include "pg/query_id/before_18.h"
#include "pg/query_id/hooks.h"
#include "pg/query_id/introduction.h"
#include "pg/query_id/settings.h"
#include "pg/query_id/statement_id.h"
#include "rk_fingerprint/sql.h"

#define NO_LOCATION (-1)

static post_parse_analyze_hook_type next_analyze_hook = NULL;

/* The analyzed query that a command holds, or NULL. */
static Query* query_inside(const Node* command) {
  Node* inner = NULL;

  if (IsA(command, ExplainStmt)) inner = ((const ExplainStmt*)command)->query;
  if (IsA(command, DeclareCursorStmt)) inner = ((const DeclareCursorStmt*)command)->query;
  if (IsA(command, CreateTableAsStmt)) inner = ((const CreateTableAsStmt*)command)->query;
  return inner != NULL && IsA(inner, Query) ? (Query*)inner : NULL;
}

static void lend_location(const Query* command, const char* source) {
  Query* inner = query_inside(command->utilityStmt);

  if (inner == NULL) return;
  /* INTO stands in the middle of its query, which thus has no text of its own. */
  inner->stmt_location = rk_is_select_into(command) ? NO_LOCATION : command->stmt_location;
  inner->stmt_len = (int)rk_statement_text(command, source).size;
  /* A cursor that is left open ends with its transaction, and its query then counts as top-level. */
  if (IsA(command->utilityStmt, DeclareCursorStmt) && source == debug_query_string)
    rk_introduce(inner, source);
}

static void after_analysis(ParseState* parse_state, Query* query, RkHookJumbleState* constants) {
  if (rk_query_id_is_active()) {
    rk_assign_query_id(query, parse_state->p_sourcetext, constants);
    if (query->utilityStmt != NULL) lend_location(query, parse_state->p_sourcetext);
  }
  if (next_analyze_hook != NULL) next_analyze_hook(parse_state, query, constants);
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
  rk_install_hooks_before_18();
}
