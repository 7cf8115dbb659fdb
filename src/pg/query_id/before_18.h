#ifndef RK_PG_QUERY_ID_BEFORE_18_H
#define RK_PG_QUERY_ID_BEFORE_18_H

#include "pg/bridge.h"

#include "nodes/parsenodes.h"

/* These do nothing on later versions. */

/* For the query of DECLARE or CREATE TABLE AS, once it has the location of its command. */
extern void rk_introduce_when_planned(Query* query);

extern void rk_install_hooks_before_18(void);

#endif
