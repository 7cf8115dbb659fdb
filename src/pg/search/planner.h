/* What the search functions tell the planner. Each function answers one kind of support request. */
#ifndef RK_PG_SEARCH_PLANNER_H
#define RK_PG_SEARCH_PLANNER_H

#include "pg/bridge.h"

#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"

extern Node* rewrite_call(const SupportRequestSimplify* request);
extern List* trigram_conditions(SupportRequestIndexCondition* request);
extern Selectivity estimate_selectivity(const SupportRequestSelectivity* request);
extern Cost estimate_row_cost(const SupportRequestCost* request);

/* How many needles an expression gives. `root` may be NULL. */
extern double estimate_needles(PlannerInfo* root, Node* needles);

/* The extension's function of this signature, in the schema of `sibling`. InvalidOid if the user may not run
 * it. */
extern Oid helper_function(Oid sibling, const char* name, int argument_count, const Oid* argument_types);

#endif
