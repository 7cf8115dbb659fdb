#include "pg/query_id/settings.h"

#include "access/parallel.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "utils/varlena.h"

#include "pg/compat.h"
#include "rk_fingerprint/sql.h"

bool rk_query_id_is_on = false;
uint32_t rk_query_id_folds = 0;

static char* fold_names = NULL;
static bool is_preloaded = false;

/* Whoever turns a setting on is told if that has no effect. A value from a file is for the log. */
static bool is_by_command(GucSource source) {
  return source >= PGC_S_INTERACTIVE || (source == PGC_S_FILE && IsTransactionState());
}

void rk_warn_unless_preloaded(const char* setting, GucSource source) {
  if (is_preloaded || IsParallelWorker()) return;
  ereport(is_by_command(source) ? WARNING : LOG, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
          errmsg("%s has no effect, because the library was not preloaded", setting),
          errhint("Add rk_fingerprint to shared_preload_libraries and restart the server."));
}

void rk_warn_unless_query_id_is_on(const char* setting, GucSource source) {
  rk_warn_unless_preloaded(setting, source);
  if (!is_preloaded || rk_query_id_is_on || !is_by_command(source) || IsParallelWorker()) return;
  ereport(WARNING, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
          errmsg("%s has no effect where rk_fingerprint.query_id is off, as it is in this session", setting));
}

static bool check_switch(bool* is_on, void** extra pg_attribute_unused(), GucSource source) {
  if (!*is_on || IsParallelWorker()) return true;
  rk_warn_unless_preloaded("rk_fingerprint.query_id", source);
  if (is_preloaded && compute_query_id == COMPUTE_QUERY_ID_OFF &&
      (is_by_command(source) || !IsUnderPostmaster)) {
    ereport(is_by_command(source) ? WARNING : LOG, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("rk_fingerprint.query_id has no effect while compute_query_id is off"),
            errhint("Set compute_query_id to auto or on."));
  }
  return true;
}

/* As EnableQueryId, but this also holds if compute_query_id goes from off to auto later. */
static void assign_switch(bool is_on, void* extra pg_attribute_unused()) {
  if (is_on && is_preloaded) query_id_enabled = true;
}

static bool read_folds(char* list, uint32_t* folds) {
  List* names;
  ListCell* cell;
  bool is_valid = SplitIdentifierString(list, ',', &names);

  if (!is_valid) GUC_check_errdetail("The value must be names of folds, with commas between them.");
  for (cell = list_head(names); is_valid && cell != NULL; cell = lnext(names, cell)) {
    const char* name = lfirst(cell);
    uint32_t fold = 0;

    is_valid = rk_fold_named(rk_cstring_bytes(name), &fold) == RK_OK;
    if (!is_valid) GUC_check_errdetail("%s", rk_last_error());
    *folds |= fold;
  }
  list_free(names);
  return is_valid;
}

static bool check_folds(char** value, void** extra, GucSource source pg_attribute_unused()) {
  char* list = pstrdup(*value);
  uint32_t folds = 0;
  const bool is_valid = read_folds(list, &folds);

  pfree(list);
  if (!is_valid) return false;
  *extra = rk_setting_memory(sizeof folds);
  if (*extra == NULL) return false;
  memcpy(*extra, &folds, sizeof folds);
  return true;
}

static void assign_folds(const char* value pg_attribute_unused(), void* extra) {
  rk_query_id_folds = *(const uint32_t*)extra;
}

void rk_define_query_id_settings(void) {
  is_preloaded = process_shared_preload_libraries_in_progress;
  DefineCustomBoolVariable("rk_fingerprint.query_id", "Makes each statement's fingerprint its query id.",
                           "Needs rk_fingerprint in shared_preload_libraries, and compute_query_id not off.",
                           &rk_query_id_is_on, false, PGC_SUSET, 0, check_switch, assign_switch, NULL);
  DefineCustomStringVariable("rk_fingerprint.query_id_fold", "Lists the folds that query ids are made with.",
                             NULL, &fold_names, "", PGC_SUSET, GUC_LIST_INPUT, check_folds, assign_folds,
                             NULL);
}
