#include "pg/shapes/settings.h"

#include <limits.h>

#include "miscadmin.h"
#include "utils/varlena.h"

#include "pg/compat.h"
#include "pg/query_id/settings.h"

#define HEX_DIGITS 16
#define SPACES " \t\r\n"

bool rk_track_shapes = false;
int rk_max_shapes = 5000;
const RkTrackedTags* rk_tracked_tags = NULL;
const RkLimits* rk_limits = NULL;

static char* written_tags = NULL;
static char* written_limits = NULL;

static bool check_tracking(bool* is_on, void** extra pg_attribute_unused(), GucSource source) {
  if (*is_on) rk_warn_unless_preloaded("rk_fingerprint.track_shapes", source);
  return true;
}

static bool is_listed(const RkTrackedTags* tags, const char* key) {
  for (int i = 0; i < tags->count; i++) {
    if (strcmp(tags->keys[i], key) == 0) return true;
  }
  return false;
}

/* Keys keep their case, as they do in rk_tags. */
static bool read_tags(char* list, RkTrackedTags* tags) {
  List* keys;
  ListCell* cell;
  bool is_valid = SplitGUCList(list, ',', &keys);

  foreach (cell, keys) {
    if (is_listed(tags, lfirst(cell))) continue;
    is_valid = is_valid && tags->count < RK_MAX_TRACKED_TAGS && strlen(lfirst(cell)) < NAMEDATALEN;
    if (is_valid) strlcpy(tags->keys[tags->count++], lfirst(cell), NAMEDATALEN);
  }
  list_free(keys);
  return is_valid;
}

static bool check_tags(char** value, void** extra, GucSource source pg_attribute_unused()) {
  char* list = pstrdup(*value);
  RkTrackedTags tags = {0};
  const bool is_valid = read_tags(list, &tags);

  pfree(list);
  if (!is_valid) {
    GUC_check_errdetail("The value must be at most %d keys of at most %d bytes, with commas between them.",
                        RK_MAX_TRACKED_TAGS, NAMEDATALEN - 1);
    return false;
  }
  *extra = rk_setting_memory(sizeof tags);
  if (*extra != NULL) memcpy(*extra, &tags, sizeof tags);
  return *extra != NULL;
}

static void assign_tags(const char* value pg_attribute_unused(), void* extra) { rk_tracked_tags = extra; }

/* Reads `0e062808ae7c7247: 2`, and gives what follows it, or NULL. */
static const char* read_limit(const char* text, RkLimit* limit) {
  char* end;
  long sessions;

  if (strspn(text, "0123456789abcdefABCDEF") != HEX_DIGITS) return NULL;
  limit->fingerprint = strtoull(text, &end, 16);
  text = end + strspn(end, SPACES);
  if (*text++ != ':' || !isdigit((unsigned char)text[strspn(text, SPACES)])) return NULL;
  sessions = strtol(text, &end, 10);
  limit->sessions = (int)Min(sessions, INT_MAX);
  return end + strspn(end, SPACES);
}

static bool read_limits(const char* text, RkLimits* limits) {
  for (text += strspn(text, SPACES); *text != '\0'; text += strspn(text, SPACES)) {
    RkLimit* limit = &limits->each[limits->count++];
    const char* end = read_limit(text, limit);

    if (end == NULL || (*end != ',' && *end != '\0')) {
      GUC_check_errdetail(
          "Item %d is not a fingerprint of %d hexadecimal digits, a colon and a number of sessions.",
          limits->count, HEX_DIGITS);
      GUC_check_errhint(
          "Write '0e062808ae7c7247: 0, 133e29c259096231: 2'. lpad(to_hex(fingerprint), 16, '0') gives the "
          "digits.");
      return false;
    }
    for (const RkLimit* earlier = limits->each; earlier < limit; earlier++) {
      if (earlier->fingerprint != limit->fingerprint) continue;
      GUC_check_errdetail("The fingerprint %.*s is listed twice.", HEX_DIGITS, text);
      return false;
    }
    text = end + (*end == ',');
  }
  return true;
}

static bool check_limits(char** value, void** extra, GucSource source) {
  const size_t size = sizeof(RkLimits) + (strlen(*value) / HEX_DIGITS + 1) * sizeof(RkLimit);
  RkLimits* limits = palloc0(size);

  *extra = read_limits(*value, limits) ? rk_setting_memory(size) : NULL;
  if (*extra != NULL) memcpy(*extra, limits, size);
  if (*extra != NULL && limits->count > 0) rk_warn_unless_query_id_is_on("rk_fingerprint.limits", source);
  pfree(limits);
  return *extra != NULL;
}

static void assign_limits(const char* value pg_attribute_unused(), void* extra) { rk_limits = extra; }

void rk_define_shape_settings(void) {
  DefineCustomBoolVariable("rk_fingerprint.track_shapes",
                           "Collects percentiles, errors and sources for each shape.",
                           "Needs rk_fingerprint in shared_preload_libraries, and rk_fingerprint.query_id.",
                           &rk_track_shapes, false, PGC_SUSET, 0, check_tracking, NULL, NULL);
  /* The server refuses a setting that needs a restart from a library that is loaded later. */
  DefineCustomIntVariable("rk_fingerprint.max_shapes", "Sets how many shapes the statistics hold.", NULL,
                          &rk_max_shapes, rk_max_shapes, 100, 100000,
                          process_shared_preload_libraries_in_progress ? PGC_POSTMASTER : PGC_SIGHUP, 0, NULL,
                          NULL, NULL);
  DefineCustomStringVariable("rk_fingerprint.track_tags",
                             "Lists the comment tags that count as sources of a shape.", NULL, &written_tags,
                             "controller, action, route, job", PGC_SUSET, GUC_LIST_INPUT, check_tags,
                             assign_tags, NULL);
  DefineCustomStringVariable(
      "rk_fingerprint.limits", "Sets how many sessions may run each listed shape at once.",
      "Fingerprints in hexadecimal, each with a colon and a number. 0 blocks the shape.", &written_limits, "",
      PGC_SIGHUP, GUC_LIST_INPUT, check_limits, assign_limits, NULL);
}
