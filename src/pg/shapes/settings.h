#ifndef RK_PG_SHAPES_SETTINGS_H
#define RK_PG_SHAPES_SETTINGS_H

#include "pg/bridge.h"

#define RK_MAX_TRACKED_TAGS 8

typedef struct RkTrackedTags {
  int count;
  char keys[RK_MAX_TRACKED_TAGS][NAMEDATALEN];
} RkTrackedTags;

typedef struct RkLimit {
  uint64 fingerprint;
  int sessions;
} RkLimit;

typedef struct RkLimits {
  int count;
  RkLimit each[FLEXIBLE_ARRAY_MEMBER];
} RkLimits;

/* The settings of those names. The last two stay valid until a setting changes. */
extern bool rk_track_shapes;
extern int rk_max_shapes;
extern const RkTrackedTags* rk_tracked_tags;
extern const RkLimits* rk_limits;

extern void rk_define_shape_settings(void);

#endif
