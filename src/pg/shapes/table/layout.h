/*
 * The shared memory of the statistics. docs/internals/design-statistics.md gives the reasons.
 *
 *   buckets -> entry -> entry        each chain under the lock of its partition
 *                |- text:  cell -> cell
 *                '- kinds: "user" -> "schema" -> "sqlstate"
 *                             |         '- "acme" -> "globex"
 *                             '- "ann"
 *
 * Nothing raises an error while it holds one of these locks, except a reader that runs out of memory.
 */
#ifndef RK_PG_SHAPES_TABLE_LAYOUT_H
#define RK_PG_SHAPES_TABLE_LAYOUT_H

#include "pg/bridge.h"

#include "datatype/timestamp.h"
#include "port/atomics.h"
#include "storage/lwlock.h"
#include "storage/spin.h"

#include "abi/internal/shapes.h"

#define RK_PARTITIONS 128

/* Of the calls that belong to no listed shape: syntax errors, and shapes that did not fit. */
#define RK_NO_FINGERPRINT 0

/* This many databases have an entry for those. Any others share one with no database. */
#define RK_MAX_RESTS 64

/* A place in a pool, from 1. Each kind of item starts with the link to the next. */
typedef uint32 RkLink;
#define RK_NO_LINK 0

typedef struct RkFigures {
  int64 calls;
  int64 errors;
  int64 microseconds;
} RkFigures;

/* A kind of source, or one source. The errors of a shape are the sources of one more kind. */
typedef struct RkName {
  uint64 hash;
  char text[NAMEDATALEN];
} RkName;

#define RK_SQLSTATE_KIND "sqlstate"

typedef struct RkTally {
  RkLink next;
  union {
    RkLink first;  /* Of a kind: its sources. */
    uint32 serial; /* Of a source: tells it from an earlier one of that name. */
  };
  RkFigures figures;
  TimestampTz last_seen;
  double recent_microseconds;
  double weight; /* The same, with those of the sources that had this place before. */
  RkName name;
} RkTally;

typedef struct RkTextCell {
  RkLink next;
  char bytes[sizeof(RkTally) - sizeof(RkLink)];
} RkTextCell;

typedef union RkCell {
  RkTally tally;
  RkTextCell text;
} RkCell;

typedef struct RkShapeKey {
  uint64 fingerprint;
  Oid database;
} RkShapeKey;

/* Sums in which what happened RK_RECENT_SECONDS ago counts 1/e. */
#define RK_RECENT_SECONDS 120.0
typedef struct RkRecent {
  int64 as_of_second;
  double calls;
  double errors;
  double microseconds;
} RkRecent;

typedef struct RkTotals {
  RkFigures figures;
  int64 rows;
  /* Of the calls in the latencies. */
  int64 timed_microseconds;
  int64 max_microseconds;
  RkRecent recent;
  TimestampTz first_seen;
  TimestampTz last_seen;
} RkTotals;

typedef struct RkEntry {
  RkLink next;
  bool is_listed;
  int encoding;
  RkShapeKey key;
  uint64 serial; /* Tells it from an earlier entry with that key. */
  RkTotals totals;
  RkLink text;
  uint32 text_size;
  RkLink kinds;
  uint32 last_source_serial;
  int64_t latencies[RK_LATENCY_BUCKETS];
} RkEntry;

/* Items are handed out in order at first, so that pages which were never needed take no memory. */
typedef struct RkPool {
  slock_t lock;
  RkLink first_free;
  RkLink first_unused;
  uint32 free_count; /* May be read without the lock, as a hint. */
  uint32 capacity;
  size_t item_size;
  char* items;
} RkPool;

/* What a backend shows of itself. Each has a cache line of its own. */
typedef union RkPlace {
  struct {
    pg_atomic_uint64 fingerprint; /* Of the shape that it is running, or 0. */
    int pid;                      /* 0 while it does not make query ids. */
    uint32 folds;
  };
  char padding[64];
} RkPlace;

typedef struct RkShared {
  LWLockPadded* partition_locks;
  /* Evictions share it. A reader takes it alone, so that no figures move between entries meanwhile. */
  LWLock* eviction_lock;
  LWLock* admission_lock; /* Of the limits. */
  RkLink* buckets;
  uint32 bucket_mask;
  RkPlace* places;
  char read_mostly_end[PG_CACHE_LINE_SIZE];

  RkPool entries;
  /* How many have a fingerprint, and how many have none. The latter are never evicted. */
  pg_atomic_uint32 shape_count;
  pg_atomic_uint32 rest_count;
  RkPool cells;
  pg_atomic_uint64 last_serial;
  pg_atomic_uint32 eviction_hand;
  pg_atomic_uint64 counting_since; /* The time of the first call after the start or the last reset, or 0. */
  uint64 resets;                   /* Under the eviction lock. */
} RkShared;

/* NULL unless the library was preloaded. */
extern RkShared* rk_shared;

static inline RkEntry* rk_entry(RkLink link) { return (RkEntry*)rk_shared->entries.items + (link - 1); }
static inline RkCell* rk_cell(RkLink link) { return (RkCell*)rk_shared->cells.items + (link - 1); }
static inline RkTally* rk_tally(RkLink link) { return &rk_cell(link)->tally; }

static inline void rk_add_figures(RkFigures* sum, RkFigures more, int sign) {
  sum->calls += sign * more.calls;
  sum->errors += sign * more.errors;
  sum->microseconds += sign * more.microseconds;
}

#endif
