/* Finds the internal functions that the planner support puts into plans. */
#ifndef RK_PG_SEARCH_HELPER_FUNCTION_H
#define RK_PG_SEARCH_HELPER_FUNCTION_H

#include "pg/bridge.h"

#include "nodes/pathnodes.h"

/*
 * The extension's function of this signature, in the schema of `sibling`. InvalidOid if the installed version
 * lacks it or the user may not run it. A plan that rests on the user's rights is made again when they change.
 */
extern Oid helper_function(PlannerInfo* root, Oid sibling, const char* name, int argument_count,
                           const Oid* argument_types);

#endif
