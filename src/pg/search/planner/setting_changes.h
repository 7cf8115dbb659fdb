#ifndef RK_PG_SEARCH_SETTING_CHANGES_H
#define RK_PG_SEARCH_SETTING_CHANGES_H

#include "pg/bridge.h"

#include "nodes/pathnodes.h"

/*
 * Whether the statement that is being planned may change a setting or the role between two of its rows, and
 * so what a stable function gives: by set_config, by a volatile function that is not built in, or by a
 * trigger.
 */
extern bool may_change_settings(const PlannerInfo* root);

#endif
