#include "pg/shapes/calls/waiting.h"

#include "access/xact.h"
#include "lib/ilist.h"
#include "utils/timestamp.h"

/* Some drivers prepare a batch of statements before they run the first. */
#define MAX_PARSES 16

static struct {
  uint64 fingerprint;
  int64 microseconds;
} parses[MAX_PARSES];
static int parse_count = 0;

static struct {
  TimestampTz arrival; /* The portal has it as its time of creation. */
  int64 microseconds;
  bool is_for_next_call;
} last_bind;

/* A call whose portal has more rows. It lives in the portal's memory, and ends with that at the latest. */
typedef struct Suspended {
  dlist_node node;
  MemoryContextCallback on_drop;
  Portal portal;
  bool is_waiting;
  RkCall call;
} Suspended;

static dlist_head suspended_calls = DLIST_STATIC_INIT(suspended_calls);

/* `last` is `unsynced`, that of a Suspended, or NULL. */
static RkCall unsynced;
static RkCall* last = NULL;
static TimestampTz commit_start = 0;

static RkCall failure;
static bool has_failure = false;

static void take_over(RkCall* to, RkCall* from) {
  rk_keep_text(from);
  memcpy(to, from, offsetof(RkCall, tags) + from->tag_count * sizeof(RkTag));
  from->owns_text = false;
}

static int64 take_parse_time(uint64 fingerprint) {
  for (int i = parse_count - 1; i >= 0; i--) {
    const int64 microseconds = parses[i].microseconds;

    if (parses[i].fingerprint != fingerprint) continue;
    memmove(&parses[i], &parses[i + 1], (--parse_count - i) * sizeof parses[0]);
    return microseconds;
  }
  return 0;
}

void rk_keep_parse_time(uint64 fingerprint, int64 microseconds) {
  microseconds += take_parse_time(fingerprint);
  if (parse_count == MAX_PARSES) take_parse_time(parses[0].fingerprint);
  parses[parse_count].fingerprint = fingerprint;
  parses[parse_count++].microseconds = microseconds;
}

void rk_keep_bind_time(int64 microseconds) {
  last_bind.arrival = GetCurrentStatementStartTimestamp();
  last_bind.microseconds = microseconds;
  last_bind.is_for_next_call = true;
}

void rk_begin_execute(Portal portal) {
  last_bind.is_for_next_call = portal != NULL && portal->creation_time == last_bind.arrival;
}

/* Rows that the portal had stored are sent without any hook, so then only the text tells. */
static Suspended* find_suspended(Portal portal, const char* source) {
  dlist_iter each;

  dlist_foreach (each, &suspended_calls) {
    Suspended* found = dlist_container(Suspended, node, each.cur);

    if (portal != NULL ? found->portal == portal
                       : found->portal->holdStore != NULL && strcmp(found->portal->sourceText, source) == 0) {
      return found;
    }
  }
  return NULL;
}

static pg_noinline void resume(RkCall* call, Suspended* earlier) {
  if (earlier == NULL || !earlier->is_waiting) return;
  call->fingerprint = earlier->call.fingerprint;
  call->microseconds += earlier->call.microseconds;
  call->rows += earlier->call.rows;
  call->has_schema = earlier->call.has_schema;
  call->schema = earlier->call.schema;
  rk_drop_call(&earlier->call);
  earlier->is_waiting = false;
  if (last == &earlier->call) last = NULL;
}

void rk_add_earlier_stretches(RkCall* call, Portal portal, const char* source) {
  if (!dlist_is_empty(&suspended_calls)) resume(call, find_suspended(portal, source));
  call->microseconds += take_parse_time(call->fingerprint);
  if (last_bind.is_for_next_call) {
    call->microseconds += last_bind.microseconds;
    last_bind.microseconds = 0;
  }
}

void rk_await_sync(RkCall* call) {
  take_over(&unsynced, call);
  last = &unsynced;
}

static void end_with_portal(void* argument) {
  Suspended* suspended = argument;

  dlist_delete(&suspended->node);
  if (!suspended->is_waiting) return;
  if (last == &suspended->call) {
    rk_await_sync(&suspended->call);
  } else {
    rk_record_call(&suspended->call);
  }
}

static Suspended* suspend(Portal portal) {
  Suspended* suspended =
      MemoryContextAllocExtended(portal->portalContext, sizeof(Suspended), MCXT_ALLOC_NO_OOM);

  if (suspended == NULL) return NULL;
  suspended->portal = portal;
  suspended->on_drop = (MemoryContextCallback){.func = end_with_portal, .arg = suspended};
  MemoryContextRegisterResetCallback(portal->portalContext, &suspended->on_drop);
  dlist_push_head(&suspended_calls, &suspended->node);
  return suspended;
}

void rk_await_next_batch(RkCall* call, Portal portal, const char* source) {
  Suspended* suspended = find_suspended(portal, source);

  if (suspended == NULL && portal != NULL) suspended = suspend(portal);
  if (suspended == NULL) {
    rk_await_sync(call);
    return;
  }
  take_over(&suspended->call, call);
  suspended->is_waiting = true;
  last = &suspended->call;
}

/* After an error the server skips all up to Sync, so a second one can only be the end of the session. */
void rk_keep_failure(RkCall* call) {
  if (!has_failure) take_over(&failure, call);
  has_failure = true;
}

void rk_begin_commit(void) {
  if (last != NULL && commit_start == 0) commit_start = GetCurrentTimestamp();
}

static void end_commit(void) {
  if (commit_start != 0) {
    last->end = GetCurrentTimestamp();
    last->microseconds += Max(last->end - commit_start, 0);
  }
  commit_start = 0;
}

void rk_fail_commit(int sqlstate) {
  if (last == NULL) return;
  end_commit();
  if (last->sqlstate == 0) last->sqlstate = sqlstate;
}

void rk_settle_last_call(void) {
  if (last == NULL) return;
  end_commit();
  if (last == &unsynced) rk_record_call(last);
  last = NULL;
}

void rk_end_exchange(void) {
  rk_settle_last_call();
  if (has_failure) rk_record_call(&failure);
  has_failure = false;
  last_bind.is_for_next_call = false;
}
