#include "pg/query_id/settings.h"

#include "access/parallel.h"
#include "miscadmin.h"
#include "parser/scansup.h"
#include "utils/varlena.h"

#include "pg/compat.h"
#include "pg/preloading.h"
#include "rk_fingerprint/sql.h"

bool rk_query_id_is_on = false;
uint32_t rk_query_id_folds = 0;

static char* fold_names = NULL;
static void (*tell_folds)(uint32_t folds) = NULL;
static bool is_being_defined = false;

static bool check_switch(bool* is_on, void** extra pg_attribute_unused(), GucSource source) {
  if (!*is_on || IsParallelWorker()) return true;
  rk_warn_unless_preloaded("rk_fingerprint.query_id", source);
  if (rk_is_preloaded && compute_query_id == COMPUTE_QUERY_ID_OFF &&
      (rk_is_set_by_command(source) || !IsUnderPostmaster)) {
    ereport(rk_is_set_by_command(source) ? WARNING : LOG, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
            errmsg("rk_fingerprint.query_id has no effect while compute_query_id is off"),
            errhint("Set compute_query_id to auto or on."));
  }
  return true;
}

/* As EnableQueryId, but this also holds if compute_query_id goes from off to auto later. */
static void assign_switch(bool is_on, void* extra pg_attribute_unused()) {
  if (is_on && rk_is_preloaded) query_id_enabled = true;
}

static bool read_folds(const char* value, uint32_t* folds) {
  char* list = pstrdup(value);
  List* names;
  ListCell* cell;
  bool is_valid = SplitIdentifierString(list, ',', &names);

  *folds = 0;
  if (!is_valid) GUC_check_errdetail("The value must be names of folds, with commas between them.");
  for (cell = list_head(names); is_valid && cell != NULL; cell = lnext(names, cell)) {
    const char* name = lfirst(cell);
    uint32_t fold = 0;

    is_valid = rk_fold_named(rk_cstring_bytes(name), &fold) == RK_OK;
    if (!is_valid) GUC_check_errdetail("%s", rk_last_error());
    *folds |= fold;
  }
  list_free(names);
  pfree(list);
  return is_valid;
}

/*
 * As the library loads, a refused value would leave no folds at all, and so change every id. Later a refused
 * one leaves the folds as they were. The value itself is mended, since parallel workers check it again.
 */
static void keep_valid_folds(char* value) {
  char* list = downcase_identifier(value, (int)strlen(value), false, false);
  const size_t room = strlen(value) + 1;
  char* rest = NULL;

  value[0] = '\0';
  for (char* name; (name = strtok_r(list, ", \t\"", &rest)) != NULL; list = NULL) {
    uint32_t fold;

    if (rk_fold_named(rk_cstring_bytes(name), &fold) == RK_OK) {
      if (value[0] != '\0') strlcat(value, ",", room);
      strlcat(value, name, room);
    } else {
      ereport(WARNING, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
              errmsg("rk_fingerprint.query_id_fold keeps only its valid folds"),
              errdetail("%s", rk_last_error()));
    }
  }
}

static bool check_folds(char** value, void** extra, GucSource source pg_attribute_unused()) {
  uint32_t folds;

  if (!read_folds(*value, &folds)) {
    if (!is_being_defined) return false;
    keep_valid_folds(*value);
    (void)read_folds(*value, &folds);
  }
  *extra = rk_setting_memory(sizeof folds);
  if (*extra == NULL) return false;
  memcpy(*extra, &folds, sizeof folds);
  return true;
}

static void assign_folds(const char* value pg_attribute_unused(), void* extra) {
  rk_query_id_folds = *(const uint32_t*)extra;
  tell_folds(rk_query_id_folds);
}

void rk_define_query_id_settings(void (*on_folds)(uint32_t folds)) {
  tell_folds = on_folds;
  is_being_defined = true;
  DefineCustomBoolVariable("rk_fingerprint.query_id", "Makes each statement's fingerprint its query id.",
                           "Needs rk_fingerprint in shared_preload_libraries, and compute_query_id not off.",
                           &rk_query_id_is_on, false, PGC_SUSET, 0, check_switch, assign_switch, NULL);
  DefineCustomStringVariable("rk_fingerprint.query_id_fold",
                             "Lists the folds of the statistics and the query ids.", NULL, &fold_names, "",
                             PGC_SUSET, GUC_LIST_INPUT, check_folds, assign_folds, NULL);
  is_being_defined = false;
}
