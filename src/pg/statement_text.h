/* The text of a statement, for the query id and the statistics. */
#ifndef RK_PG_STATEMENT_TEXT_H
#define RK_PG_STATEMENT_TEXT_H

#include "pg/bridge.h"

#include "nodes/parsenodes.h"
#include "utils/plancache.h"

/* For a call with rk_server that the statement can do without. */
static inline bool rk_succeeded(rk_status status) {
  if (unlikely(status == RK_INTERRUPTED)) rk_raise(status);
  return status == RK_OK;
}

/* Whether our lexer and the server's surely agree on where the strings of this text end. */
extern bool rk_lexers_agree(rk_bytes text);

/* Call for every statement that is analyzed, so that rk_lexers_agree knows of earlier settings. */
extern void rk_watch_string_syntax(void);

/* The part of `source` that the statement's location names. Empty if it has no text of its own. */
extern rk_bytes rk_statement_text(const Query* query, const char* source);

/* NULL if there is no such statement. */
extern const CachedPlanSource* rk_prepared_by(const ExecuteStmt* command);

#endif
