/*
 * pg_stat_statements hides a query's values only if it meets the query's id when that is analyzed, and at the
 * level of nesting where the query ends. An introduction makes up for an analysis that it does not see.
 */
#ifndef RK_PG_QUERY_ID_INTRODUCTION_H
#define RK_PG_QUERY_ID_INTRODUCTION_H

#include "pg/bridge.h"

#include "nodes/parsenodes.h"

typedef struct RkIntroduction {
  uint64_t id; /* 0 if the query gets none. */
  int location;
  int length;
  int length_before_values;
} RkIntroduction;

/* `query` has the location of the command around it. It is not changed. */
extern RkIntroduction rk_introduce(const Query* query, const char* source);

#endif
