/* What we know of a plan or a cursor of the server's is kept in its memory, and so goes with it. */
#ifndef RK_PG_STATS_CALLS_NOTES_H
#define RK_PG_STATS_CALLS_NOTES_H

#include "pg/bridge.h"

#include "utils/portal.h"

typedef struct RkPlanFacts {
  uint64_t fingerprint; /* 0 if it must be taken at each call. */
  bool knows_schema;
  NameData schema; /* Empty if it uses no table. */
} RkPlanFacts;

/* All zeros at first. NULL unless the portal runs a generic plan of one query. */
extern RkPlanFacts* rk_facts_of_generic_plan(Portal portal);

/* Where its DECLARE starts in its source, which may hold several statements. 0 at first. */
extern int* rk_location_of_cursor(Portal cursor);

#endif
