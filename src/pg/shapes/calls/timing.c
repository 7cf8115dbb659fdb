/*
 * Each stretch of a call runs from the arrival of a message to the server's answer to it:
 *
 *   simple     Query [parse, plan, run, commit] CommandComplete, for each of its statements
 *   extended   Parse [..] ParseComplete   Bind [..] BindComplete   Execute [..] CommandComplete   Sync
 * [commit] Ready
 *
 * The first hook that sees the client's own text says which shape it is. Statements in functions and triggers
 * have other texts, and only an error that reaches the client counts, so no depth of nesting is needed.
 */
#include "pg/shapes/calls/timing.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "storage/ipc.h"
#include "tcop/pquery.h"
#include "tcop/tcopprot.h"
#include "utils/timestamp.h"

#include "abi/internal/statements.h"
#include "pg/query_id/settings.h"
#include "pg/query_id/statement_id.h"
#include "pg/shapes/calls/identity.h"
#include "pg/shapes/calls/limits.h"
#include "pg/shapes/calls/sessions.h"
#include "pg/shapes/calls/sources.h"
#include "pg/shapes/calls/waiting.h"

typedef enum State {
  UNKNOWN,
  IGNORED, /* It began while nothing was tracked or limited. */
  RUNNING,
} State;

/* The statement that is being worked on. */
static struct {
  State state;
  const char* message; /* Once it is RUNNING. */
  rk_bytes sent;       /* Its part of the message. */
  Portal portal;       /* If it came by Execute. */
  RkCall call;
} current;

/* In a message of several statements, where and when the last one ended. */
static struct {
  size_t offset;
  TimestampTz end;
} previous;

static bool is_tracking(void) {
  return rk_track_shapes && MyBackendType == B_BACKEND && rk_query_id_is_active();
}

static bool is_watching(void) {
  return (rk_track_shapes || rk_limits->count > 0) && MyBackendType == B_BACKEND && rk_query_id_is_active();
}

static void end_statement(void) {
  if (current.state == RUNNING) {
    rk_drop_call(&current.call);
    rk_leave_place();
  }
  current.state = UNKNOWN;
  current.sent = (rk_bytes){NULL, 0};
  current.portal = NULL;
}

static int64 stretch_until(TimestampTz now) {
  return Max(now - Max(GetCurrentStatementStartTimestamp(), previous.end), 0);
}

/* The session may end without an answer, as when the client has gone. */
static void end_session(int code pg_attribute_unused(), Datum argument pg_attribute_unused()) {
  if (current.state == RUNNING) rk_note_error(ERRCODE_CONNECTION_FAILURE);
  rk_note_ready();
}

static void begin_statement(void) {
  static bool knows_of_exit = false;

  if (unlikely(!knows_of_exit)) before_shmem_exit(end_session, 0);
  knows_of_exit = true;
  current.state = RUNNING;
  current.message = debug_query_string;
}

static void admit_statement(void) {
  begin_statement();
  rk_settle_last_call();
  if (current.call.can_be_limited) rk_take_place(current.call.fingerprint);
}

/* During Sync no message is being worked on, so whatever runs then is part of the commit. */
void rk_note_commit(void) {
  if (debug_query_string == NULL) rk_begin_commit();
}

void rk_note_analysis(const Query* query, const char* source) {
  rk_note_commit();
  if (current.state != UNKNOWN || source != debug_query_string || source == NULL) return;
  current.sent = (rk_bytes){source + Max(query->stmt_location, 0), query->stmt_len};
  current.state = IGNORED;
  if (!is_watching()) return;
  if (current.sent.size == 0) current.sent.size = strlen(current.sent.data);
  current.state = UNKNOWN;
  if (query->utilityStmt != NULL) {
    rk_identify_command(&current.call, query->utilityStmt, query->queryId, current.sent);
  } else {
    rk_identify_query(&current.call, query->queryId, current.sent);
  }
  admit_statement();
}

/* Execute works with a copy of the portal's text. */
static bool begins_execute(const char* source) {
  if (current.state != UNKNOWN || debug_query_string == NULL || source == NULL || !is_watching() ||
      strcmp(source, debug_query_string) != 0) {
    return false;
  }
  current.sent = (rk_bytes){debug_query_string, strlen(source)};
  current.portal = ActivePortal;
  rk_begin_execute(ActivePortal);
  return true;
}

void rk_note_run(const PlannedStmt* planned, const char* source) {
  rk_note_commit();
  if (begins_execute(source)) {
    rk_identify_query(&current.call, planned->queryId, current.sent);
    admit_statement();
  }
  if (current.state == RUNNING && !current.call.has_schema && rk_track_shapes)
    rk_find_schema(&current.call, planned);
}

void rk_note_command(const PlannedStmt* planned, const char* source) {
  if (!begins_execute(source)) return;
  /* pg_stat_statements clears the id of a prepared command. */
  rk_identify_command(&current.call, planned->utilityStmt, planned->queryId, current.sent);
  admit_statement();
}

void rk_note_parsed(void) {
  rk_settle_last_call();
  if (current.state == RUNNING)
    rk_keep_parse_time(current.call.fingerprint, stretch_until(GetCurrentTimestamp()));
  end_statement();
}

void rk_note_bound(void) {
  rk_settle_last_call();
  if (is_tracking()) rk_keep_bind_time(stretch_until(GetCurrentTimestamp()));
  end_statement();
}

/* For a statement that passed no hook, mostly because it failed before. */
static pg_noinline void identify_by_text(int sqlstate) {
  const char* start = debug_query_string + previous.offset;
  const rk_bytes rest = rk_cstring_bytes(start);

  /* In invalid SQL anything can be a value. */
  if (sqlstate == ERRCODE_SYNTAX_ERROR || !rk_lexers_agree(rest) ||
      rk_first_statement(rest, NULL, &current.sent) != RK_OK || current.sent.size == 0) {
    current.sent = (rk_bytes){start, 0};
  }
  rk_identify_text(&current.call, current.sent);
  begin_statement();
}

/* With the comments before it, and those after its semicolon if it is the last statement. */
static rk_bytes text_with_comments(void) {
  const char* start = current.message + previous.offset;
  const char* end = current.sent.data + current.sent.size;
  const char* after = *end == '\0' ? end : end + strspn(end, "; \t\r\n");
  rk_bytes next;

  if ((*after == '/' || *after == '-') && rk_first_statement(rk_cstring_bytes(after), NULL, &next) == RK_OK &&
      next.size == 0) {
    end = after + strlen(after);
  }
  return (rk_bytes){start, end - start};
}

/* NULL if it is not to be counted. */
static RkCall* finish_call(int64 rows, int sqlstate, TimestampTz now) {
  RkCall* call = &current.call;

  if (current.state == IGNORED || (current.state == UNKNOWN && debug_query_string == NULL) || !is_tracking())
    return NULL;
  if (current.state == UNKNOWN) identify_by_text(sqlstate);
  call->microseconds = stretch_until(now);
  call->rows = rows;
  call->sqlstate = sqlstate;
  call->end = now;
  rk_find_tags(call, text_with_comments());
  if (call->owns_text) rk_find_tags(call, call->text);
  rk_add_earlier_stretches(call, current.portal, current.message);
  return call;
}

/* The client sent it, so it is a call. Its time is its cursor's. */
static pg_noinline void count_fetch(TimestampTz now) {
  RkCall fetch;

  rk_identify_text(&fetch, current.sent);
  fetch.is_untimed = true;
  fetch.end = now;
  rk_record_call(&fetch);
}

void rk_note_complete(int64 rows) {
  const bool is_in_simple_query = current.portal == NULL && current.sent.data != NULL;
  const TimestampTz now = is_tracking() ? GetCurrentTimestamp() : 0;
  RkCall* call;

  rk_settle_last_call();
  call = finish_call(rows, 0, now);
  if (call != NULL && call->is_fetch) count_fetch(now);
  if (call != NULL && !is_in_simple_query && TransactionIdIsValid(GetTopTransactionIdIfAny())) {
    rk_await_sync(call);
  } else if (call != NULL) {
    rk_record_call(call);
  }
  if (is_in_simple_query) {
    previous.offset = current.sent.data + current.sent.size - debug_query_string;
    previous.end = now;
  }
  end_statement();
}

void rk_note_suspended(int64 rows) {
  RkCall* call;

  rk_settle_last_call();
  call = finish_call(rows, 0, GetCurrentTimestamp());
  if (call != NULL) rk_await_next_batch(call, current.portal, current.message);
  end_statement();
}

/* The server may hold any lock now, so the call is only put aside. */
void rk_note_error(int sqlstate) {
  RkCall* call = finish_call(0, sqlstate, GetCurrentTimestamp());

  if (call != NULL) rk_keep_failure(call);
  if (debug_query_string == NULL) rk_fail_commit(sqlstate);
  end_statement();
}

void rk_note_ready(void) {
  end_statement();
  rk_end_exchange();
  rk_show_folds();
  previous.offset = 0;
  previous.end = 0;
}
