/* What happens when the server loads the library. */
#include "pg/bridge.h"

#include "miscadmin.h"

#include "pg/compat.h"
#include "pg/hooks.h"
#include "pg/preloading.h"
#include "pg/query_id/settings.h"
#include "pg/search/cache/settings.h"
#include "pg/stats/memory.h"
#include "pg/stats/settings.h"
#include "pg/stats/worker/worker.h"

extern PGDLLEXPORT void _PG_init(void);  // NOLINT(bugprone-reserved-identifier): the server's name

void _PG_init(void) {
  rk_is_preloaded = process_shared_preload_libraries_in_progress;
  rk_define_stats_settings();
  rk_define_query_id_settings(rk_set_stats_folds);
  rk_define_search_settings();
  MarkGUCPrefixReserved("rk_fingerprint");
  if (!rk_is_preloaded) return;
  rk_reserve_stats_memory();
  rk_register_worker();
  rk_install_hooks();
}
