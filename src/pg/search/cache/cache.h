/* The backend's cache of compiled lists. It decides what to keep, and knows nothing of what a list holds. */
#ifndef RK_PG_SEARCH_CACHE_H
#define RK_PG_SEARCH_CACHE_H

#include "pg/bridge.h"

#include "lib/ilist.h"

#define DEFAULT_CACHE_KB (256 * 1024)

typedef struct CacheEntry {
  uint64 hash;
  MemoryContext context; /* Holds the entry. The cache deletes it to evict. */
  struct CacheEntry* next_in_bucket;
  uint64 serial; /* With the hash, finds this very entry again for as long as it is kept. */

  /* The cache's own. */
  int users;
  int slot;
  size_t idle_bytes;
  bool is_on_trial;
  dlist_node by_recency;
} CacheEntry;

/* Through next_in_bucket, leads to every entry with this hash, and to a few others. */
extern CacheEntry* cache_bucket(uint64 hash);

/* Takes over an entry whose hash and context are set, with the caller as its user. */
extern void cache_insert(CacheEntry* entry, bool may_be_one_off);

/* An entry that has users is never evicted. These three raise no error. */
extern void cache_acquire(CacheEntry* entry);
extern void cache_release(CacheEntry* entry, size_t bytes);
extern void cache_set_limit(size_t bytes);

#endif
