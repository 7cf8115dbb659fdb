/*
 * The server has no hook for the end of a statement. But it tells the client, through a table of functions
 * that may be replaced, and those answers come exactly when a stretch of work is over. They also tell of
 * every error, whatever the settings of the log. Nothing here raises an error.
 */
#ifndef RK_PG_STATS_CALLS_ANSWERS_H
#define RK_PG_STATS_CALLS_ANSWERS_H

#include "pg/bridge.h"

typedef int (*RkPutMessage)(char type, const char* body, size_t size);

/* Passes the answer on unchanged, unless a limit has cancelled the statement. */
extern int rk_note_answer(char type, const char* body, size_t size, RkPutMessage put);

/* The session ends, perhaps in the middle of a call and without an answer. */
extern void rk_note_client_is_gone(void);

#endif
