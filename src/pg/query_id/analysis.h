/*
 * Puts our id on each statement that the server has analyzed. The server computes its own first, and so finds
 * the constants that pg_stat_statements hides. A failure leaves the id as it was: only a cancel raises an
 * error.
 *
 * Tested by test/integration/test_query_id.py, which make test-versions runs on every version.
 */
#ifndef RK_PG_QUERY_ID_ANALYSIS_H
#define RK_PG_QUERY_ID_ANALYSIS_H

#include "pg/bridge.h"

#include "nodes/parsenodes.h"

#include "pg/compat.h"

#define RK_NO_LOCATION (-1)

/* The server analyzes SELECT INTO as a CREATE TABLE AS. */
static inline bool rk_is_select_into(const Query* query) {
  const Node* command = query->utilityStmt;

  return command != NULL && IsA(command, CreateTableAsStmt) &&
         ((const CreateTableAsStmt*)command)->is_select_into;
}

/*
 * Sets the id. A query that has the location of a command around it, such as PREPARE, is given its own, so
 * that statistics show its text alone. `constants` is what the server found in it, or NULL. Gives the
 * fingerprint of a query that stands alone, and else 0.
 */
extern uint64_t rk_assign_query_id(Query* query, const char* source, const JumbleState* constants);

/* For a command, after that: lets the query inside it find its text. */
extern void rk_lend_location(Query* command, const char* source, RkHookJumbleState* constants);

/* For any command that is about to run. */
extern void rk_report_id_of_execute(const Node* command);

/* Under the fold `wrappers` a DECLARE has the id of its query. Only one of the two may be counted. */
extern bool rk_is_counted_as_its_cursor(rk_bytes statement);

#endif
