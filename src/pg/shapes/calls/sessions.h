/* Lets one session see how another makes its query ids, for rk_sessions. */
#ifndef RK_PG_SHAPES_CALLS_SESSIONS_H
#define RK_PG_SHAPES_CALLS_SESSIONS_H

#include "pg/shapes/table/layout.h"

/* NULL for a process that serves no client. */
extern RkPlace* rk_own_place(void);

/* Call whenever the session is ready for a query. */
extern void rk_show_folds(void);

#endif
