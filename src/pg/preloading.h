/* For what works only if the library is in shared_preload_libraries. */
#ifndef RK_PG_PRELOADING_H
#define RK_PG_PRELOADING_H

#include "pg/bridge.h"

#include "utils/guc.h"

extern bool rk_is_preloaded;

/* Whoever turns a setting on is told if that has no effect. A value from a file is for the log. */
extern bool rk_is_set_by_command(GucSource source);
extern void rk_warn_unless_preloaded(const char* setting, GucSource source);

extern void rk_require_preloading(const char* function);

#endif
