/* Follows the statements of a client, from what the server's hooks see and what it answers. */
#ifndef RK_PG_SHAPES_CALLS_TIMING_H
#define RK_PG_SHAPES_CALLS_TIMING_H

#include "pg/bridge.h"

#include "nodes/parsenodes.h"
#include "nodes/plannodes.h"

/* For any statement, also a nested one. These raise the error of a limit. */
extern void rk_note_analysis(const Query* query, const char* source);
extern void rk_note_run(const PlannedStmt* planned, const char* source);
extern void rk_note_command(const PlannedStmt* planned, const char* source);

/* The rest raise no error. */
extern void rk_note_commit(void);
extern void rk_note_parsed(void);
extern void rk_note_bound(void);
extern void rk_note_suspended(int64 rows);
extern void rk_note_complete(int64 rows);
extern void rk_note_error(int sqlstate);
extern void rk_note_ready(void);

#endif
