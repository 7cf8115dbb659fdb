#include "pg/shapes/table/table.h"

#include "mb/pg_wchar.h"

#include "pg/shapes/settings.h"
#include "pg/shapes/table/memory.h"

/* An eviction takes the least important of this many entries. */
#define CANDIDATES 32
#define MAX_EVICTIONS 16

/* Enough for the longest text, and for the first sources of several shapes at once. */
#define SPARE_CELLS 256

static uint32 bucket_of(RkShapeKey key) {
  /* 2^64 divided by the golden ratio, which spreads nearby numbers over the high bits. */
  return (uint32)((key.fingerprint + key.database) * UINT64CONST(0x9E3779B97F4A7C15) >> 32) &
         rk_shared->bucket_mask;
}

/* The link to the entry, or the empty one at the end of its chain. Needs the lock. */
static inline RkLink* link_to(uint32 bucket, RkShapeKey key) {
  RkLink* link = &rk_shared->buckets[bucket];

  while (*link != RK_NO_LINK && (rk_entry(*link)->key.fingerprint != key.fingerprint ||
                                 rk_entry(*link)->key.database != key.database)) {
    link = &rk_entry(*link)->next;
  }
  return link;
}

static pg_atomic_uint32* count_of(RkShapeKey key) {
  return key.fingerprint == RK_NO_FINGERPRINT ? &rk_shared->rest_count : &rk_shared->shape_count;
}

static uint32 room_for(RkShapeKey key) {
  if (key.fingerprint != RK_NO_FINGERPRINT) return rk_max_shapes;
  return RK_MAX_RESTS + (key.database == InvalidOid);
}

static void release(RkLink link) {
  pg_atomic_uint32* count = count_of(rk_entry(link)->key);

  rk_entry(link)->is_listed = false;
  rk_free_entry(link);
  pg_atomic_fetch_sub_u32(count, 1);
}

/* RK_NO_LINK if there is no room. The pool has an item for each that the counts allow. */
static RkLink make_entry(RkShapeKey key, rk_bytes text, TimestampTz now) {
  uint32 count = pg_atomic_read_u32(count_of(key));
  uint64 never = 0;
  RkLink link;
  RkEntry* entry;

  do {
    if (count >= room_for(key)) return RK_NO_LINK;
  } while (!pg_atomic_compare_exchange_u32(count_of(key), &count, count + 1));
  link = rk_take_item(&rk_shared->entries);
  entry = rk_entry(link);
  *entry =
      (RkEntry){.encoding = GetDatabaseEncoding(),
                .key = key,
                .serial = pg_atomic_add_fetch_u64(&rk_shared->last_serial, 1),
                .totals = {.recent.as_of_second = now / USECS_PER_SEC, .first_seen = now, .last_seen = now}};
  if (!rk_store_text(entry, text)) {
    release(link);
    return RK_NO_LINK;
  }
  pg_atomic_compare_exchange_u64(&rk_shared->counting_since, &never, now);
  entry->is_listed = true;
  return link;
}

/* Returns with the entry's lock held, or NULL and no lock if it is not there and there is no room. */
static RkEntry* lock_or_make(RkShapeKey key, rk_bytes text, TimestampTz now) {
  const uint32 bucket = bucket_of(key);
  RkLink* link;

  LWLockAcquire(rk_lock_of_bucket(bucket), LW_EXCLUSIVE);
  link = link_to(bucket, key);
  if (*link == RK_NO_LINK) *link = make_entry(key, text, now);
  if (*link != RK_NO_LINK) return rk_entry(*link);
  LWLockRelease(rk_lock_of_bucket(bucket));
  return NULL;
}

static void unlock(const RkEntry* entry) { LWLockRelease(rk_lock_of_bucket(bucket_of(entry->key))); }

/* One place is kept for the entry with no database, so this always finds one. */
static RkEntry* lock_rest(Oid database, TimestampTz now) {
  RkEntry* rest = lock_or_make((RkShapeKey){RK_NO_FINGERPRINT, database}, (rk_bytes){"", 0}, now);

  return rest != NULL ? rest
                      : lock_or_make((RkShapeKey){RK_NO_FINGERPRINT, InvalidOid}, (rk_bytes){"", 0}, now);
}

/* In microseconds of recent time. A quick shape that is called often matters too, and more if it fails. */
static double importance(const RkEntry* entry, TimestampTz now) {
  const RkRecent recent = rk_recent_at(entry->totals.recent, now);

  return recent.microseconds + recent.calls * 1000 + recent.errors * 10000;
}

/* Reads without locks. If that gives a torn key, nothing is found under it. */
static RkShapeKey choose_victim(TimestampTz now) {
  const uint32 used = rk_shared->entries.first_unused - 1;
  RkShapeKey victim = {RK_NO_FINGERPRINT, InvalidOid};
  double least = 0;
  uint32 hand = pg_atomic_fetch_add_u32(&rk_shared->eviction_hand, CANDIDATES);

  /* When the cells run out first, many entries are free. */
  for (uint32 seen = 0, found = 0; seen < used && found < CANDIDATES; seen++, hand++) {
    const RkEntry* entry = rk_entry(hand % used + 1);
    const RkShapeKey key = entry->key;
    double own;

    if (!entry->is_listed || key.fingerprint == RK_NO_FINGERPRINT) continue;
    own = importance(entry, now);
    if (found++ == 0 || own < least) {
      victim = key;
      least = own;
    }
  }
  return victim;
}

static void evict(RkShapeKey key, TimestampTz now) {
  const uint32 bucket = bucket_of(key);
  RkLink* link;
  RkLink victim;
  RkEntry* rest;

  LWLockAcquire(rk_lock_of_bucket(bucket), LW_EXCLUSIVE);
  link = link_to(bucket, key);
  victim = *link;
  if (victim != RK_NO_LINK) *link = rk_entry(victim)->next;
  LWLockRelease(rk_lock_of_bucket(bucket));
  if (victim == RK_NO_LINK) return;
  rest = lock_rest(key.database, now);
  rk_merge_entry(rest, rk_entry(victim));
  unlock(rest);
  release(victim);
}

/* False if there is nothing to evict, or a reader is at work. No call waits for a reader. */
static pg_noinline bool evict_one(TimestampTz now) {
  RkShapeKey victim;

  if (!LWLockConditionalAcquire(rk_shared->eviction_lock, LW_SHARED)) return false;
  victim = choose_victim(now);
  if (victim.fingerprint != RK_NO_FINGERPRINT) evict(victim, now);
  LWLockRelease(rk_shared->eviction_lock);
  return victim.fingerprint != RK_NO_FINGERPRINT;
}

static bool lacks_cells(void) { return rk_shared->cells.free_count < SPARE_CELLS; }

bool rk_add_to_known_shape(RkShapeKey key, const RkOutcome* outcome) {
  const uint32 bucket = bucket_of(key);
  RkLink link;

  if (unlikely(lacks_cells())) evict_one(outcome->end);
  LWLockAcquire(rk_lock_of_bucket(bucket), LW_EXCLUSIVE);
  link = *link_to(bucket, key);
  if (link != RK_NO_LINK) rk_add_outcome(rk_entry(link), outcome);
  LWLockRelease(rk_lock_of_bucket(bucket));
  return link != RK_NO_LINK;
}

void rk_add_to_new_shape(RkShapeKey key, rk_bytes text, const RkOutcome* outcome) {
  RkEntry* entry = NULL;

  for (int evictions = 0; key.fingerprint != RK_NO_FINGERPRINT && evictions < MAX_EVICTIONS; evictions++) {
    if (!lacks_cells()) entry = lock_or_make(key, text, outcome->end);
    if (entry != NULL || !evict_one(outcome->end)) break;
  }
  if (entry == NULL) entry = lock_rest(key.database, outcome->end);
  rk_add_outcome(entry, outcome);
  unlock(entry);
}

void rk_clear_shapes(void) {
  LWLockAcquire(rk_shared->eviction_lock, LW_EXCLUSIVE);
  rk_shared->resets++;
  pg_atomic_write_u64(&rk_shared->counting_since, 0);
  for (uint32 bucket = 0; bucket <= rk_shared->bucket_mask; bucket++) {
    RkLink* link = &rk_shared->buckets[bucket];

    LWLockAcquire(rk_lock_of_bucket(bucket), LW_EXCLUSIVE);
    while (*link != RK_NO_LINK) {
      const RkLink first = *link;

      *link = rk_entry(first)->next;
      release(first);
    }
    LWLockRelease(rk_lock_of_bucket(bucket));
  }
  LWLockRelease(rk_shared->eviction_lock);
}
