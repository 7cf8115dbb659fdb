#ifndef RK_PG_STATS_CALLS_PLAN_WORDS_H
#define RK_PG_STATS_CALLS_PLAN_WORDS_H

#include "pg/bridge.h"

#include "nodes/plannodes.h"

/* 0 where a node has none. */
typedef struct RkScanned {
  Index table_number; /* In the range table. */
  Oid index;
} RkScanned;

/* Names a node as EXPLAIN does, in up to three parts. A plan's fingerprint is made of them, so they are
 * frozen. */
extern RkScanned rk_describe_node(const Plan* plan, const char* words[3]);

#endif
