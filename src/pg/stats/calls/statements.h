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

/* Gives what rk_note_locks_of_command needs once it has run, or NULL. */
extern RkCommandLocks* rk_note_command(const PlannedStmt* planned, const char* source);

extern void rk_note_commit(void);

#endif
