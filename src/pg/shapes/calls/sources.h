/* Who sent a call. */
#ifndef RK_PG_SHAPES_CALLS_SOURCES_H
#define RK_PG_SHAPES_CALLS_SOURCES_H

#include "pg/shapes/calls/call.h"

#include "nodes/plannodes.h"

#include "pg/shapes/table/entry.h"

/* The user, the application, the schema, the SQLSTATE and the tags. */
#define RK_MAX_SOURCES (4 + RK_MAX_TRACKED_TAGS)

/* Call once, while the library is preloaded. */
extern void rk_prepare_sources(void);

/* Takes the schema of the plan's first table, if it has one. May read the catalog. */
extern void rk_find_schema(RkCall* call, const PlannedStmt* planned);

/* Takes the tracked tags that the call does not have yet. Raises no error. */
extern void rk_find_tags(RkCall* call, rk_bytes text);

/* Returns how many. They are valid until the next call. Raises no error. */
extern int rk_list_sources(const RkCall* call, RkSource sources[RK_MAX_SOURCES]);

#endif
