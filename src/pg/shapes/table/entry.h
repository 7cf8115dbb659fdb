/* What one entry holds. The caller has the lock of its partition, or has the entry to itself. */
#ifndef RK_PG_SHAPES_TABLE_ENTRY_H
#define RK_PG_SHAPES_TABLE_ENTRY_H

#include "pg/shapes/table/layout.h"

typedef struct RkSource {
  const RkName* kind;
  const RkName* name;
} RkSource;

/* What is added to a shape: mostly one call. */
typedef struct RkOutcome {
  RkFigures figures;
  int64 rows;
  bool is_timed; /* Its time is a latency. */
  TimestampTz end;
  const RkSource* sources;
  int source_count;
} RkOutcome;

/* A longer text is cut between two characters, and ends in three dots. */
extern void rk_set_name(RkName* name, rk_bytes text);

/* False if there is no room for it. */
extern bool rk_store_text(RkEntry* entry, rk_bytes text);

extern void rk_add_outcome(RkEntry* entry, const RkOutcome* outcome);

/* Adds all of `evicted` but the names of its sources. */
extern void rk_merge_entry(RkEntry* rest, const RkEntry* evicted);

/* Gives the entry and its cells back to their pools. */
extern void rk_free_entry(RkLink link);

/* As they stand at a later time. */
extern RkRecent rk_recent_at(RkRecent recent, TimestampTz now);

#endif
