/*
 * A query inside another command reaches the analysis hook in one of three ways:
 *
 *   PREPARE, COPY                      with the location of the whole command
 *   EXPLAIN; from 18 DECLARE and CTAS  with no location, so the command lends it its own beforehand
 *   DECLARE and CTAS before 18         never; before_18.c makes up for that
 */
#include "pg/query_id/analysis.h"

#include "tcop/tcopprot.h"

#include "pg/query_id/before_18.h"
#include "pg/query_id/introduction.h"
#include "pg/statement_text.h"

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

void rk_lend_location(Query* command, const char* source, RkHookJumbleState* constants) {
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
#if PG_VERSION_NUM < 180000
  if (inner->utilityStmt == NULL) inner->queryId = RK_AWAITS_INTRODUCTION;
#endif
  /* A cursor that is left open ends with its transaction, and its query then counts as top-level. */
  if (IsA(utility, DeclareCursorStmt) && source == debug_query_string) rk_introduce(text, source);
}
