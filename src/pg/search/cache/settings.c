#include "pg/bridge.h"

#include <limits.h>

#include "pg/search/cache/cache.h"
#include "pg/search/cache/settings.h"
#include "utils/guc.h"

static int cache_kb = DEFAULT_CACHE_KB;

static void assign_cache_size(int kilobytes, void* extra pg_attribute_unused()) {
  cache_set_limit((size_t)kilobytes * 1024);
}

void rk_define_search_settings(void) {
  DefineCustomIntVariable("rk_fingerprint.cache_size",
                          "Sets the memory that each backend keeps for compiled arrays and matchers.",
                          "Lists that running statements use come on top of this.", &cache_kb,
                          DEFAULT_CACHE_KB, 0, MAX_KILOBYTES, PGC_USERSET, GUC_UNIT_KB, NULL,
                          assign_cache_size, NULL);
}
