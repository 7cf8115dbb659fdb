/* Makes it cheap for a call to see that its lists have not changed. */
#ifndef RK_PG_SEARCH_REWRITE_H
#define RK_PG_SEARCH_REWRITE_H

#include "pg/bridge.h"

#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"

/* NULL leaves the call as it is. */
extern Node* rewrite_call(const SupportRequestSimplify* request);

#endif
