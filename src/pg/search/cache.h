/* The backend's cache of prepared arrays, found by their contents. */
#ifndef RK_PG_SEARCH_CACHE_H
#define RK_PG_SEARCH_CACHE_H

#include "pg/search/arrays.h"

#include "lib/ilist.h"
#include "pg/search/lower_case.h"
#include "rk_fingerprint/search.h"

/* Bounds on the arrays that no running statement uses. */
#define MAX_IDLE_ARRAYS 64
#define MAX_IDLE_BYTES ((size_t)256 << 20)

typedef enum ArrayUse { EXACT_NEEDLES, LOWERED_NEEDLES, REPLACEMENTS } ArrayUse;

#define ARRAY_USES (REPLACEMENTS + 1)

typedef struct PreparedArray {
  PackedStrings packed;
  const rk_bytes* elements;
  rk_needles* needles; /* NULL for replacements. */

  /* The cache's own. */
  ArrayUse use;
  Oid collation;
  int users;
  size_t idle_bytes;
  dlist_node by_recency;
  MemoryContext context;
  MemoryContextCallback on_delete;
} PreparedArray;

/* Finds or makes one. `rules` is read for LOWERED_NEEDLES alone. */
extern PreparedArray* acquire_prepared(const PackedStrings* packed, ArrayUse use, const CaseRules* rules);

/* Raises no error. */
extern void release_prepared(PreparedArray* prepared);

#endif
