/* Lets a GIN index that serves LIKE, such as pg_trgm's, narrow rk_contains_any down. */
#ifndef RK_PG_SEARCH_TRIGRAM_H
#define RK_PG_SEARCH_TRIGRAM_H

#include "pg/bridge.h"

#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"

/* NIL if the index is of no use. */
extern List* trigram_conditions(SupportRequestIndexCondition* request);

#endif
