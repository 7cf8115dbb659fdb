/* A copy of the table, in which every call stands exactly once. */
#ifndef RK_PG_SHAPES_TABLE_SNAPSHOT_H
#define RK_PG_SHAPES_TABLE_SNAPSHOT_H

#include "pg/shapes/table/layout.h"

/* Each function copies only what it shows. */
typedef enum RkPart { RK_LATENCIES, RK_ERRORS, RK_SOURCES } RkPart;

/* Those of one kind are adjacent, and follow an element that has the kind's name and no figures. */
typedef struct RkCopiedTally {
  bool is_kind;
  uint32 serial;
  RkFigures figures;
  TimestampTz last_seen;
  double recent_microseconds; /* As of the same second as those of its shape. */
  RkName name;
} RkCopiedTally;

typedef struct RkCopiedShape {
  RkShapeKey key;
  uint64 serial;
  int encoding;
  RkTotals totals;
  rk_bytes text;
  /* By the part. */
  int64_t* latencies;
  RkCopiedTally* tallies;
  int tally_count;
} RkCopiedShape;

typedef struct RkSnapshot {
  TimestampTz taken_at;
  TimestampTz counting_since;
  uint64 resets;
  RkCopiedShape* shapes;
  int count;
} RkSnapshot;

/* In the current memory context. */
extern RkSnapshot rk_take_snapshot(RkPart part);

/* Leaves in `later` what happened since `earlier`. There must have been no reset between them. */
extern void rk_subtract_snapshot(RkSnapshot* later, const RkSnapshot* earlier);

#endif
