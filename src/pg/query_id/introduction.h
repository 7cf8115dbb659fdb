/*
 * pg_stat_statements hides a query's values only if it meets the query's id when that is analyzed, and at the
 * level of nesting where the query ends. The query in `DECLARE c CURSOR FOR SELECT 1` may not be analyzed
 * there, so we introduce it: the analysis hooks are called with its id and the text `select $1`.
 */
#ifndef RK_PG_QUERY_ID_INTRODUCTION_H
#define RK_PG_QUERY_ID_INTRODUCTION_H

#include "pg/bridge.h"

#include "nodes/parsenodes.h"

typedef struct RkIntroduction {
  uint64_t id; /* 0 if the query gets none. */
  int location;
  int length;
  int harmless_length; /* Of its first word, for where the text would be stored as it was sent. */
} RkIntroduction;

/* Introduces the query inside a command, which is a part of `source`. */
extern RkIntroduction rk_introduce(rk_bytes command, const char* source);

#endif
