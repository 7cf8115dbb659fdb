/* One statement of a client's, from when its shape is known until it is in the table. */
#ifndef RK_PG_SHAPES_CALLS_CALL_H
#define RK_PG_SHAPES_CALLS_CALL_H

#include "pg/shapes/table/layout.h"

#include "pg/shapes/settings.h"

typedef struct RkTag {
  RkName kind;
  RkName value;
} RkTag;

typedef struct RkCall {
  uint64 fingerprint;
  bool can_be_limited;
  bool is_fetch;   /* Its time goes to its cursor's query, and it is a call of that only if it fails. */
  bool is_untimed; /* It is that FETCH, under its own shape. */
  rk_bytes text;   /* Of the query that it counts under. */
  bool owns_text;

  int64 microseconds;
  int64 rows;
  int sqlstate; /* 0 unless it failed. */
  TimestampTz end;

  bool has_schema;
  RkName schema;
  int tag_count;
  RkTag tags[RK_MAX_TRACKED_TAGS];
} RkCall;

/* Without the names, which are large. */
static inline void rk_begin_call(RkCall* call, uint64 fingerprint, rk_bytes text) {
  memset(call, 0, offsetof(RkCall, schema));
  call->tag_count = 0;
  call->fingerprint = fingerprint;
  call->text = text;
}

/* So that the call can outlive its message. Without memory for that, a new shape gets no text. */
extern void rk_keep_text(RkCall* call);

extern void rk_drop_call(RkCall* call);

/* Adds it to the table, and drops it. Raises no error, but takes a lock, so not while an error is reported.
 */
extern void rk_record_call(RkCall* call);

#endif
