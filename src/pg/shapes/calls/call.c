#include "pg/shapes/calls/call.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "abi/internal/statements.h"
#include "pg/query_id/settings.h"
#include "pg/shapes/calls/sources.h"
#include "pg/shapes/table/table.h"
#include "rk_fingerprint/hash.h"

/* No more of a statement is read for its text, since that work cannot be cancelled. */
#define MAX_READ_BYTES ((size_t)4 << 20)

void rk_keep_text(RkCall* call) {
  const size_t size = Min(call->text.size, MAX_READ_BYTES);
  char* copy;

  if (call->owns_text) return;
  copy = MemoryContextAllocExtended(TopMemoryContext, size, MCXT_ALLOC_NO_OOM);
  call->owns_text = copy != NULL;
  call->text = copy != NULL ? (rk_bytes){memcpy(copy, call->text.data, size), size} : (rk_bytes){"", 0};
}

void rk_drop_call(RkCall* call) {
  if (call->owns_text) pfree((void*)call->text.data);
  call->owns_text = false;
}

/*
 * If the text does not give the id, that may be because the server ended its strings elsewhere. What we took
 * for a name could then be a value.
 */
static bool may_hold_value(const RkCall* call, rk_bytes normalized) {
  uint64_t hash = 0;

  return memchr(call->text.data, '\\', call->text.size) != NULL &&
         (rk_hash(normalized, NULL, &hash) != RK_OK || hash != call->fingerprint);
}

/* From malloc. Empty if there is none to keep. */
static rk_bytes text_to_keep(const RkCall* call) {
  const rk_bytes read = {call->text.data, Min(call->text.size, MAX_READ_BYTES)};
  rk_bytes text = {NULL, 0};
  size_t width = RK_MAX_TEXT_BYTES;

  if (call->fingerprint == RK_NO_FINGERPRINT || rk_normalize(read, rk_query_id_folds, NULL, &text) != RK_OK)
    return text;
  if (may_hold_value(call, text)) text.size = 0;
  for (; text.size > RK_MAX_TEXT_BYTES; width /= 2) {
    rk_bytes label = {NULL, 0};

    (void)rk_abbreviate(text, width, rk_database_encoding(), NULL, &label);
    free((void*)text.data);
    text = label;
  }
  return text;
}

static pg_noinline void record_new_shape(RkShapeKey key, const RkCall* call, const RkOutcome* outcome) {
  const rk_bytes text = text_to_keep(call);

  rk_add_to_new_shape(key, text, outcome);
  free((void*)text.data);
}

void rk_record_call(RkCall* call) {
  const RkShapeKey key = {call->fingerprint, MyDatabaseId};
  const bool has_failed = call->sqlstate != 0;
  RkSource sources[RK_MAX_SOURCES];
  const RkOutcome outcome = {.figures = {has_failed || !call->is_fetch, has_failed, call->microseconds},
                             .rows = has_failed ? 0 : call->rows,
                             .is_timed = !has_failed && !call->is_fetch && !call->is_untimed,
                             .end = call->end,
                             .sources = sources,
                             .source_count = rk_list_sources(call, sources)};

  if (!rk_add_to_known_shape(key, &outcome)) record_new_shape(key, call, &outcome);
  rk_drop_call(call);
}
