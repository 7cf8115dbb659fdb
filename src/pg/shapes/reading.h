/* What the functions that read the statistics share. */
#ifndef RK_PG_SHAPES_READING_H
#define RK_PG_SHAPES_READING_H

#include "pg/shapes/table/snapshot.h"

typedef struct RkReading {
  RkSnapshot snapshot;   /* The greatest time first. */
  double sample_seconds; /* 0 without a sample. */
} RkReading;

/* Checks the caller's rights and the settings, and waits for as long as the first argument says. */
extern RkReading rk_read_shapes(FunctionCallInfo fcinfo, RkPart part);

extern void rk_require_preloading(const char* function);

/* A text from a database with that encoding. A character that this database cannot hold becomes `?`. */
extern Datum rk_foreign_text(rk_bytes text, int encoding);

#endif
