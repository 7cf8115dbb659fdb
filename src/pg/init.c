/* What happens when the server loads the library. */
#include "pg/bridge.h"

#include "miscadmin.h"

#include "pg/compat.h"
#include "pg/query_id/hooks.h"
#include "pg/query_id/settings.h"
#include "pg/search/cache/settings.h"
#include "pg/shapes/calls/hooks.h"
#include "pg/shapes/settings.h"
#include "pg/shapes/table/memory.h"

extern PGDLLEXPORT void _PG_init(void);  // NOLINT(bugprone-reserved-identifier): the server's name

void _PG_init(void) {
  rk_define_query_id_settings();
  rk_define_search_settings();
  rk_define_shape_settings();
  MarkGUCPrefixReserved("rk_fingerprint");
  if (!process_shared_preload_libraries_in_progress) return;
  rk_install_query_id_hooks();
  rk_reserve_shape_memory();
  rk_install_call_hooks();
}
