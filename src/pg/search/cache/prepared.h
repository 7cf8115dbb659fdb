/* Arrays and matchers made ready for searching, and found again in the backend's cache. */
#ifndef RK_PG_SEARCH_PREPARED_H
#define RK_PG_SEARCH_PREPARED_H

#include "pg/search/cache/cache.h"

#include "pg/search/cache/lower_case.h"
#include "pg/search/matcher/matcher_value.h"

typedef enum ListUse { EXACT_NEEDLES, LOWERED_NEEDLES, REPLACEMENTS, MATCHER } ListUse;

#define LIST_USES (MATCHER + 1)

typedef struct PreparedList {
  CacheEntry entry; /* First, so that an entry is its list. */
  ListUse use;
  Oid collation;        /* For LOWERED_NEEDLES. */
  rk_needles* needles;  /* For those and EXACT_NEEDLES. */
  rk_matcher* matcher;  /* For MATCHER, */
  MatcherHeader header; /* as is this. */
  PackedStrings packed;
  const rk_bytes* elements;
  MemoryContextCallback on_delete;
} PreparedList;

/* These two find or make one. `rules` is read for LOWERED_NEEDLES alone. */
extern PreparedList* acquire_array(const PackedStrings* packed, ListUse use, const CaseRules* rules);
extern PreparedList* acquire_matcher(Datum matcher, const MatcherHeader* header);

/* By the hash and serial of its entry. NULL if it has been evicted since. */
extern PreparedList* acquire_again(uint64 hash, uint64 serial);

/* Raises no error. */
extern void release_prepared(PreparedList* prepared);

static inline bool is_matcher_of(const PreparedList* prepared, const MatcherHeader* header) {
  return prepared->use == MATCHER && memcmp(&prepared->header, header, sizeof *header) == 0;
}

#endif
