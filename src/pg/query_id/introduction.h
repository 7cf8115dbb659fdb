/*
 * pg_stat_statements hides a query's values only if it meets the query's id when that is analyzed, and at the
 * level of nesting where the query ends. An introduction makes up for an analysis that it does not see. It
 * shows our normalized text, since the server can no longer tell where all the values and comments were.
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
