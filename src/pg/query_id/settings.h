#ifndef RK_PG_QUERY_ID_SETTINGS_H
#define RK_PG_QUERY_ID_SETTINGS_H

#include "pg/bridge.h"

#include "pg/compat.h"

/* rk_fingerprint.query_id, and the RK_FOLD_ values that rk_fingerprint.query_id_fold names. */
extern bool rk_query_id_is_on;
extern uint32_t rk_query_id_folds;

/* Under compute_query_id = off nobody finds the constants, and an id would put them into the statistics. */
static inline bool rk_query_id_is_active(void) { return rk_query_id_is_on && IsQueryIdEnabled(); }

/* `on_folds` is told each value of the folds. */
extern void rk_define_query_id_settings(void (*on_folds)(uint32_t folds));

#endif
