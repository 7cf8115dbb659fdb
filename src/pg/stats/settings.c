#include "pg/stats/settings.h"

#include <limits.h>

#include "access/parallel.h"
#include "miscadmin.h"
#include "utils/varlena.h"

#include "pg/compat.h"
#include "pg/preloading.h"
#include "pg/stats/memory.h"

rk_stats_settings rk_settings = {.is_tracking = true};
char* rk_written_limits = NULL;
bool rk_has_limits = false;
int rk_max_shapes = 5000;
int rk_history_seconds = 60;

static int history_kilobytes = 256 * 1024;
static char* written_tags = NULL;

rk_history_settings rk_history_settings_now(void) {
  return (rk_history_settings){(uint64_t)history_kilobytes * 1024, rk_settings.folds, enableFsync};
}

void rk_set_stats_folds(uint32_t folds) { rk_settings.folds = folds; }

static bool check_tracking(bool* is_on, void** extra pg_attribute_unused(), GucSource source) {
  if (*is_on && source != PGC_S_DEFAULT) rk_warn_unless_preloaded("rk_fingerprint.track_shapes", source);
  return true;
}

/* A parallel worker passes through the default as it takes on its leader's settings. */
static void assign_examples(bool is_on, void* extra pg_attribute_unused()) {
  if (!is_on && rk_settings.keeps_examples && rk_server_stats != NULL && IsUnderPostmaster &&
      !IsParallelWorker())
    rk_forget_examples(rk_server_stats, PG_INT64_MAX);
}

/* Takes over what the core has parsed, from malloc. */
static bool keep_parsed(rk_status status, rk_bytes parsed, void** extra) {
  if (status != RK_OK) {
    GUC_check_errdetail("%s", rk_last_error());
    return false;
  }
  *extra = rk_setting_memory(parsed.size);
  if (*extra != NULL) memcpy(*extra, parsed.data, parsed.size);
  free((void*)parsed.data);
  return *extra != NULL;
}

/* Keys keep their case, as they do in rk_tags. */
static bool check_tags(char** value, void** extra, GucSource source pg_attribute_unused()) {
  char* list = pstrdup(*value);
  List* keys;
  rk_bytes parsed = {NULL, 0};
  bool is_valid = SplitGUCList(list, ',', &keys);
  const char** each = palloc(list_length(keys) * sizeof(char*));

  for (int i = 0; i < list_length(keys); i++) each[i] = list_nth(keys, i);
  if (is_valid) {
    const rk_status status = rk_parse_tracked_tags(each, list_length(keys), NULL, &parsed);

    is_valid = keep_parsed(status, parsed, extra);
  }
  if (!is_valid) GUC_check_errhint("Write at most 8 keys of at most 63 bytes, with commas between them.");
  pfree((void*)each);
  list_free(keys);
  pfree(list);
  return is_valid;
}

static void assign_tags(const char* value pg_attribute_unused(), void* extra) { rk_settings.tags = extra; }

static bool check_limits(char** value, void** extra, GucSource source) {
  rk_bytes parsed = {NULL, 0};
  const rk_status status = rk_parse_limits(rk_cstring_bytes(*value), NULL, &parsed);

  if (!keep_parsed(status, parsed, extra)) {
    GUC_check_errhint(
        "Write '0e062808ae7c7247: 0, application=batch: 2'. lpad(to_hex(fingerprint), 16, '0') gives the "
        "digits.");
    return false;
  }
  if (rk_limit_count(*extra) > 0) rk_warn_unless_preloaded("rk_fingerprint.limits", source);
  return true;
}

static void assign_limits(const char* value pg_attribute_unused(), void* extra) {
  rk_settings.limits = extra;
  rk_has_limits = rk_limit_count(extra) > 0;
}

void rk_define_stats_settings(void) {
  DefineCustomBoolVariable("rk_fingerprint.track_shapes", "Collects the statistics of each query shape.",
                           "Needs rk_fingerprint in shared_preload_libraries.", &rk_settings.is_tracking,
                           true, PGC_SUSET, 0, check_tracking, NULL, NULL);
  DefineCustomBoolVariable("rk_fingerprint.track_examples",
                           "Keeps the slowest recent call of each plan in memory, with its values.", NULL,
                           &rk_settings.keeps_examples, false, PGC_SUSET, 0, NULL, assign_examples, NULL);
  /* The server refuses a setting that needs a restart from a library that is loaded later. */
  DefineCustomIntVariable("rk_fingerprint.max_shapes", "Sets how many shapes the statistics hold.", NULL,
                          &rk_max_shapes, rk_max_shapes, 100, 100000,
                          rk_is_preloaded ? PGC_POSTMASTER : PGC_SIGHUP, 0, NULL, NULL, NULL);
  DefineCustomIntVariable("rk_fingerprint.history_interval", "Sets the length of a period of the history.",
                          NULL, &rk_history_seconds, rk_history_seconds, 1, 3600, PGC_SIGHUP, GUC_UNIT_S,
                          NULL, NULL, NULL);
  DefineCustomIntVariable("rk_fingerprint.history_size", "Sets how much disk space the history may take.",
                          "0 keeps none, and removes the files.", &history_kilobytes, history_kilobytes, 0,
                          INT_MAX, PGC_SIGHUP, GUC_UNIT_KB, NULL, NULL, NULL);
  DefineCustomStringVariable("rk_fingerprint.track_tags",
                             "Lists the comment tags that count as sources of a shape.", NULL, &written_tags,
                             "controller, action, route, job", PGC_SUSET, GUC_LIST_INPUT, check_tags,
                             assign_tags, NULL);
  DefineCustomStringVariable(
      "rk_fingerprint.limits", "Sets how many sessions may run some calls at once.",
      "Fingerprints in hexadecimal or sources, each with a colon and a number. 0 blocks the calls.",
      &rk_written_limits, "", PGC_SIGHUP, GUC_LIST_INPUT, check_limits, assign_limits, NULL);
}
