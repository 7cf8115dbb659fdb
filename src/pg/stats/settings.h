#ifndef RK_PG_STATS_SETTINGS_H
#define RK_PG_STATS_SETTINGS_H

#include "pg/bridge.h"

#include "abi/internal/stats.h"

/* track_shapes, track_examples, query_id_fold, track_tags and limits. */
extern rk_stats_settings rk_settings;
/* The text of rk_fingerprint.limits, and whether it has any item. */
extern char* rk_written_limits;
extern bool rk_has_limits;

extern int rk_max_shapes;
extern int rk_history_seconds;

extern rk_history_settings rk_history_settings_now(void);

extern void rk_define_stats_settings(void);
extern void rk_set_stats_folds(uint32_t folds);

#endif
