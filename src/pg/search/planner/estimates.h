/* What a search costs, and how many rows it lets through. */
#ifndef RK_PG_SEARCH_ESTIMATES_H
#define RK_PG_SEARCH_ESTIMATES_H

#include "pg/bridge.h"

#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"

extern Selectivity estimate_selectivity(const SupportRequestSelectivity* request);
extern Cost estimate_row_cost(const SupportRequestCost* request);

/* How many needles an expression gives. `root` may be NULL. */
extern double estimate_needles(PlannerInfo* root, Node* needles);

#endif
