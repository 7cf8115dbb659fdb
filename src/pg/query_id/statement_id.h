/* Which id a statement gets. A failure leaves the id as it was: only a cancel raises an error. */
#ifndef RK_PG_QUERY_ID_STATEMENT_ID_H
#define RK_PG_QUERY_ID_STATEMENT_ID_H

#include "pg/bridge.h"

#include "nodes/parsenodes.h"

#include "pg/compat.h"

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

#endif
