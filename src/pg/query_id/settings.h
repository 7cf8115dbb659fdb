#ifndef RK_PG_QUERY_ID_SETTINGS_H
#define RK_PG_QUERY_ID_SETTINGS_H

#include "pg/bridge.h"

#include "pg/compat.h"

/* rk_fingerprint.query_id, and the RK_FOLD_ values that rk_fingerprint.query_id_fold names. */
extern bool rk_query_id_is_on;
extern uint32_t rk_query_id_folds;

/* Under compute_query_id = off nobody finds the constants, and an id would put them into the statistics. */
static inline bool rk_query_id_is_active(void) { return rk_query_id_is_on && IsQueryIdEnabled(); }

extern void rk_define_query_id_settings(void);

/* For the check hooks of settings that need these. */
extern void rk_warn_unless_preloaded(const char* setting, GucSource source);
extern void rk_warn_unless_query_id_is_on(const char* setting, GucSource source);

#endif
