/*
 * The first hook that sees the client's own text says which statement has begun. Statements in functions and
 * triggers have other texts, so no depth of nesting is needed. These are for any statement, and raise the
 * error of a limit.
 */
#ifndef RK_PG_STATS_CALLS_STATEMENTS_H
#define RK_PG_STATS_CALLS_STATEMENTS_H

#include "pg/bridge.h"

#include "executor/execdesc.h"
#include "parser/parse_node.h"

#include "pg/stats/calls/command_locks.h"

/* `fingerprint` is that of the query if it is known already, or 0. */
extern void rk_note_analysis(const ParseState* parse_state, const Query* query, uint64_t fingerprint);
extern void rk_note_run(const QueryDesc* description);

/* What must be remembered while a command runs. */
typedef struct RkCommand {
  RkCommandLocks* locks;
  const char* cursor; /* That it declares. */
  int location;
} RkCommand;

extern RkCommand rk_note_command(const PlannedStmt* planned, const char* source);
extern void rk_note_end_of_command(RkCommand command);

extern void rk_note_commit(void);

#endif
