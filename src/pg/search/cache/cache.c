/*
 * Entries without users are idle, and their bytes are bounded. Three rules keep the cost of that gentle:
 * - The entry to evict is chosen at random. Evicting the least recently used one would miss every time once
 *   lists that come in turn no longer fit; this misses about twice the share that is too much.
 * - Most arrays that a query builds are never seen again. So an array is on trial at first, and those on
 * trial share a part of the bound. One that comes back after its eviction is past its trial.
 * - An entry larger than the bound stays until the transaction ends, or a trigger would compile it for each
 *   row. There is one such at a time.
 */
#include "pg/search/cache/cache.h"

#include "access/xact.h"
#include "common/hashfn.h"
#include "utils/memutils.h"

#define TRIAL_SHARE_DIVISOR 8
#define MIN_ENTRIES_ON_TRIAL 64
#define REMEMBERED_EVICTIONS 16384
#define FIRST_CAPACITY 64

static MemoryContext cache_context = NULL;
static size_t limit_bytes = (size_t)DEFAULT_CACHE_KB * 1024;

/* Both arrays have `capacity` elements, a power of two. `entries` is dense, for the random choice. */
static CacheEntry** entries = NULL;
static CacheEntry** buckets = NULL;
static int capacity = 0;
static int entry_count = 0;

typedef struct Usage {
  int count;
  size_t bytes;
} Usage;

static Usage idle;
static Usage idle_on_trial;
static dlist_head trial_newest_first = DLIST_STATIC_INIT(trial_newest_first);

/* The high half of a hash, at the place that its low half gives. */
static uint32 evicted_hashes[REMEMBERED_EVICTIONS];

/* The cache counts as its user. */
static CacheEntry* oversized = NULL;

static CacheEntry** bucket_of(uint64 hash) { return &buckets[hash & (capacity - 1)]; }

CacheEntry* cache_bucket(uint64 hash) { return capacity > 0 ? *bucket_of(hash) : NULL; }

static void link_to_bucket(CacheEntry* entry) {
  entry->next_in_bucket = *bucket_of(entry->hash);
  *bucket_of(entry->hash) = entry;
}

static void enter_idle(CacheEntry* entry, size_t bytes) {
  entry->idle_bytes = bytes;
  idle = (Usage){idle.count + 1, idle.bytes + bytes};
  if (!entry->is_on_trial) return;
  idle_on_trial = (Usage){idle_on_trial.count + 1, idle_on_trial.bytes + bytes};
  dlist_push_head(&trial_newest_first, &entry->by_recency);
}

static void leave_idle(CacheEntry* entry) {
  idle = (Usage){idle.count - 1, idle.bytes - entry->idle_bytes};
  if (!entry->is_on_trial) return;
  idle_on_trial = (Usage){idle_on_trial.count - 1, idle_on_trial.bytes - entry->idle_bytes};
  dlist_delete(&entry->by_recency);
}

static void delete_entry(CacheEntry* entry) {
  CacheEntry** link = bucket_of(entry->hash);

  while (*link != entry) link = &(*link)->next_in_bucket;
  *link = entry->next_in_bucket;
  entries[entry->slot] = entries[--entry_count];
  entries[entry->slot]->slot = entry->slot;
  evicted_hashes[entry->hash % REMEMBERED_EVICTIONS] = (uint32)(entry->hash >> 32);
  MemoryContextDelete(entry->context);
}

static void evict(CacheEntry* entry) {
  leave_idle(entry);
  delete_entry(entry);
}

/* `spared` is NULL, or the newest idle entry, which fits the bound by itself. */
static void trim(const CacheEntry* spared) {
  static uint32 draws = 0;

  while (idle_on_trial.count > MIN_ENTRIES_ON_TRIAL &&
         idle_on_trial.bytes > limit_bytes / TRIAL_SHARE_DIVISOR) {
    evict(dlist_tail_element(CacheEntry, by_recency, &trial_newest_first));
  }
  while (idle.bytes > limit_bytes) {
    CacheEntry* entry = entries[murmurhash32(++draws) % entry_count];

    if (entry->users == 0 && entry != spared) evict(entry);
  }
}

static void hold_oversized(CacheEntry* entry) {
  if (oversized != NULL && --oversized->users == 0) delete_entry(oversized);
  oversized = entry;
  if (entry != NULL) entry->users++;
}

static void end_transaction(XactEvent event pg_attribute_unused(), void* argument pg_attribute_unused()) {
  hold_oversized(NULL);
}

/* Changes nothing if it runs out of memory. */
static void grow(void) {
  int grown = Max(2 * capacity, FIRST_CAPACITY);
  CacheEntry** both;

  if (cache_context == NULL) {
    RegisterXactCallback(end_transaction, NULL);
    cache_context =
        AllocSetContextCreate(TopMemoryContext, "rk_fingerprint needle cache", ALLOCSET_SMALL_SIZES);
  }
  both = MemoryContextAllocZero(cache_context, 2 * (size_t)grown * sizeof(CacheEntry*));
  buckets = both + grown;
  capacity = grown;
  for (int slot = 0; slot < entry_count; slot++) link_to_bucket(both[slot] = entries[slot]);
  if (entries != NULL) pfree(entries);
  entries = both;
}

void cache_insert(CacheEntry* entry, bool may_be_one_off) {
  static uint64 last_serial = 0;

  if (entry_count == capacity) grow();
  MemoryContextSetParent(entry->context, cache_context);
  entry->serial = ++last_serial;
  entry->users = 1;
  entry->is_on_trial =
      may_be_one_off && evicted_hashes[entry->hash % REMEMBERED_EVICTIONS] != (uint32)(entry->hash >> 32);
  entry->slot = entry_count++;
  entries[entry->slot] = entry;
  link_to_bucket(entry);
}

void cache_acquire(CacheEntry* entry) {
  if (entry->users++ == 0) leave_idle(entry);
}

void cache_release(CacheEntry* entry, size_t bytes) {
  if (--entry->users > 0) return;
  if (bytes <= limit_bytes) {
    enter_idle(entry, bytes);
    trim(entry);
  } else if (IsTransactionState()) {
    hold_oversized(entry);
  } else {
    delete_entry(entry);
  }
}

void cache_set_limit(size_t bytes) {
  limit_bytes = bytes;
  trim(NULL);
}
