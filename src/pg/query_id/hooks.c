/*
 * Puts our id on each statement that the server has analyzed. The server computes its own first, and so finds
 * the constants that pg_stat_statements hides. The id is set before the next hook is called, and that module
 * calls the next before it reads the id, so the order of loading does not matter.
 *
 * A query inside another command reaches the hook in one of three ways:
 *
 *   PREPARE, COPY                      with the location of the whole command
 *   EXPLAIN; from 18 DECLARE and CTAS  with no location, so the command lends it its own beforehand
 *   DECLARE and CTAS before 18         never, so the planner hook introduces it
 *
 * Tested by test/integration/test_query_id.py, which make test-versions runs on every version.
 */
#include "pg/bridge.h"

#include "miscadmin.h"
#include "optimizer/planner.h"
#include "parser/analyze.h"
#include "tcop/tcopprot.h"

#include "pg/compat.h"
#include "pg/query_id/hooks.h"
#include "pg/query_id/settings.h"
#include "pg/query_id/statement_id.h"
#include "rk_fingerprint/sql.h"

#define SERVER_SKIPS_WRAPPED_QUERIES (PG_VERSION_NUM < 180000)
#define NO_LOCATION (-1)

static post_parse_analyze_hook_type next_analyze_hook = NULL;

/* Under compute_query_id = off nobody finds the constants, and an id would put them into the statistics. */
static bool is_active(void) { return rk_query_id_is_on && IsQueryIdEnabled(); }

/* NULL if memory or stack ran out. The walk holds nothing but memory, so its error can be dropped. */
static JumbleState* find_constants(const Query* query, const char* source) {
  MemoryContext context = CurrentMemoryContext;
  const uint32 interrupt_holdoff = InterruptHoldoffCount;
  Query copy = *query; /* The walk sets the id. */
  JumbleState* volatile constants = NULL;

  PG_TRY();
  { constants = rk_jumble_query(&copy, source); }
  PG_CATCH();
  {
    MemoryContextSwitchTo(context);
    if (geterrcode() != ERRCODE_OUT_OF_MEMORY && geterrcode() != ERRCODE_STATEMENT_TOO_COMPLEX) PG_RE_THROW();
    FlushErrorState();
    InterruptHoldoffCount = interrupt_holdoff;
  }
  PG_END_TRY();
  return constants;
}

/*
 * pg_stat_statements stores a text with its values if it first meets the id when the query ends. This shows
 * it the id, the location and the constants in time, on an empty query, since other hooks may change what
 * they are given. Returns that stand-in, whose id is 0 if the query gets none.
 */
static Query introduce(const Query* query, const char* source) {
  static FromExpr no_tables = {.type = T_FromExpr};
  Query stand_in = {.type = T_Query,
                    .commandType = CMD_SELECT,
                    .canSetTag = true,
                    .jointree = &no_tables,
                    .stmt_location = query->stmt_location,
                    .stmt_len = query->stmt_len};
  ParseState parse_state = {.p_sourcetext = source};
  JumbleState* constants = find_constants(query, source);

  if (constants != NULL) rk_assign_query_id(&stand_in, source, constants);
  /* Only a query that was found inside its command is shorter than that. */
  if (stand_in.stmt_len == query->stmt_len) stand_in.queryId = 0;
  if (stand_in.queryId != 0) post_parse_analyze_hook(&parse_state, &stand_in, constants);
  return stand_in;
}

static void lend_location(const Query* command, const char* source, Node* inner) {
  Query* query = castNode(Query, inner);

  query->stmt_location = command->stmt_location;
  query->stmt_len = (int)rk_statement_text(command, source).size;
}

/*
 * A cursor that is left open ends with its transaction, and is then counted as a top-level statement. That
 * entry can only be introduced from the top level, so one in a function stays as the server has it.
 */
static void prepare_cursor(const Query* command, const char* source, Node* inner) {
  const bool is_top_level = source == debug_query_string;

  if (is_top_level || !SERVER_SKIPS_WRAPPED_QUERIES) lend_location(command, source, inner);
  if (is_top_level) introduce(castNode(Query, inner), source);
}

static void prepare_inner_query(const Query* command, const char* source) {
  Node* utility = command->utilityStmt;

  if (IsA(utility, ExplainStmt)) {
    lend_location(command, source, ((ExplainStmt*)utility)->query);
  } else if (IsA(utility, DeclareCursorStmt)) {
    prepare_cursor(command, source, ((DeclareCursorStmt*)utility)->query);
  } else if (IsA(utility, CreateTableAsStmt)) {
    const CreateTableAsStmt* create = (CreateTableAsStmt*)utility;

    lend_location(command, source, create->query);
    /* INTO stands in the middle of its query, which thus has no text of its own. */
    if (create->is_select_into) castNode(Query, create->query)->stmt_location = NO_LOCATION;
  }
}

static void after_analysis(ParseState* parse_state, Query* query, RkHookJumbleState* constants) {
  if (is_active()) {
    rk_assign_query_id(query, parse_state->p_sourcetext, constants);
    if (query->utilityStmt != NULL) prepare_inner_query(query, parse_state->p_sourcetext);
  }
  if (next_analyze_hook != NULL) next_analyze_hook(parse_state, query, constants);
}

#if SERVER_SKIPS_WRAPPED_QUERIES
static planner_hook_type next_planner_hook = NULL;

/* Another extension may plan a query of its own making, whose location is not one in `source`. */
static bool has_lent_location(const Query* query, const char* source) {
  const size_t end = (size_t)query->stmt_location + query->stmt_len;

  return source != NULL && query->stmt_location >= 0 && query->stmt_len > 0 && strnlen(source, end) == end;
}

/* A hook on the command itself could run outside that of pg_stat_statements, at the wrong level of nesting.
 */
static PlannedStmt* plan(Query* query, const char* source, int cursor_options, ParamListInfo parameters) {
  if (unlikely(query->queryId == 0) && is_active() && has_lent_location(query, source)) {
    const Query introduced = introduce(query, source);

    if (introduced.queryId != 0) {
      query->queryId = introduced.queryId;
      query->stmt_location = introduced.stmt_location;
      query->stmt_len = introduced.stmt_len;
    }
  }
  return (next_planner_hook != NULL ? next_planner_hook : standard_planner)(query, source, cursor_options,
                                                                            parameters);
}
#endif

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
#if SERVER_SKIPS_WRAPPED_QUERIES
  next_planner_hook = planner_hook;
  planner_hook = plan;
#endif
}
