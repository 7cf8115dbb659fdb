#include "pg/preloading.h"

#include "access/parallel.h"
#include "access/xact.h"

bool rk_is_preloaded = false;

bool rk_is_set_by_command(GucSource source) {
  return source >= PGC_S_INTERACTIVE || (source == PGC_S_FILE && IsTransactionState());
}

void rk_warn_unless_preloaded(const char* setting, GucSource source) {
  if (rk_is_preloaded || IsParallelWorker()) return;
  ereport(rk_is_set_by_command(source) ? WARNING : LOG, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
          errmsg("%s has no effect, because the library was not preloaded", setting),
          errhint("Add rk_fingerprint to shared_preload_libraries and restart the server."));
}

void rk_require_preloading(const char* function) {
  if (rk_is_preloaded) return;
  ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
          errmsg("%s needs rk_fingerprint in shared_preload_libraries", function),
          errhint("Add it there, and restart the server."));
}
