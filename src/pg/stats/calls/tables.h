/* The tables that a plan uses. */
#ifndef RK_PG_STATS_CALLS_TABLES_H
#define RK_PG_STATS_CALLS_TABLES_H

#include "pg/bridge.h"

#include "nodes/plannodes.h"

/* The schema that says most about who sent it. Empty if it uses no table. Valid until the next rk_relation.
 */
extern const char* rk_schema_of_plan(const PlannedStmt* planned);

/* Tells the session which locks it takes. */
extern void rk_note_tables_of_plan(const PlannedStmt* planned);

#endif
