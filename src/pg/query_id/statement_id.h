/* Which id a statement gets. A failure leaves the id as it was: only a cancel raises an error. */
#ifndef RK_PG_QUERY_ID_STATEMENT_ID_H
#define RK_PG_QUERY_ID_STATEMENT_ID_H

#include "pg/bridge.h"

#include "nodes/parsenodes.h"
#include "utils/plancache.h"

#include "pg/compat.h"

#define RK_NO_LOCATION (-1)

/* For a call with rk_server that the statement can do without. */
static inline bool rk_succeeded(rk_status status) {
  if (unlikely(status == RK_INTERRUPTED)) rk_raise(status);
  return status == RK_OK;
}

/* Whether our lexer and the server's surely agree on where the strings of this text end. */
extern bool rk_lexers_agree(rk_bytes text);

/* Call for every statement that is analyzed, so that rk_lexers_agree knows of earlier settings. */
extern void rk_watch_string_syntax(void);

/* The server analyzes SELECT INTO as a CREATE TABLE AS. */
static inline bool rk_is_select_into(const Query* query) {
  const Node* command = query->utilityStmt;

  return command != NULL && IsA(command, CreateTableAsStmt) &&
         ((const CreateTableAsStmt*)command)->is_select_into;
}

/* The part of `source` that the statement's location names. Empty if it has no text of its own. */
extern rk_bytes rk_statement_text(const Query* query, const char* source);

/*
 * Sets the id. A query that has the location of a command around it, such as PREPARE, is given its own, so
 * that statistics show its text alone. `constants` is what the server found in it, or NULL.
 */
extern void rk_assign_query_id(Query* query, const char* source, const JumbleState* constants);

/* Each of these gives 0 if there is none. */
extern uint64_t rk_id_of_command(const Node* command, rk_bytes text);
extern uint64_t rk_id_of_prepared(const CachedPlanSource* prepared);

/* NULL if there is no such statement. */
extern const CachedPlanSource* rk_prepared_by(const ExecuteStmt* command);

/* Under the fold `wrappers` a DECLARE has the id of its query. Only one of the two may be counted. */
extern bool rk_is_counted_as_its_cursor(rk_bytes statement);

#endif
