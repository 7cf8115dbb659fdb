#include "pg/stats/calls/answers.h"

#include "access/xact.h"
#include "executor/instrument.h"
#include "tcop/tcopprot.h"
#include "utils/portal.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"

#include "pg/statement_text.h"
#include "pg/stats/calls/client.h"

/* From the protocol's documentation. */
enum {
  PARSE_COMPLETE = '1',
  BIND_COMPLETE = '2',
  COMMAND_COMPLETE = 'C',
  DATA_ROW = 'D',
  ERROR_RESPONSE = 'E',
  ROW_DESCRIPTION = 'T',
  READY_FOR_QUERY = 'Z',
  NO_ROW_DESCRIPTION = 'n',
  PORTAL_SUSPENDED = 's',
};

static int64 rows_sent = 0;

static inline rk_answer answer_now(void) {
  return (rk_answer){GetCurrentStatementStartTimestamp(), GetCurrentTimestamp(),
                     pgBufferUsage.shared_blks_read + pgBufferUsage.local_blks_read,
                     pgBufferUsage.temp_blks_written * BLCKSZ};
}

static void end_statement(bool ends_message) {
  rk_client.done = ends_message ? 0 : rk_client.end;
  if (ends_message) rk_client.message_size = 0;
  rk_client.progress = RK_NOT_BEGUN;
  rk_client.is_simple = false;
  rk_client.is_cancelled_by_limit = false;
  rk_client.portal = NULL;
  rows_sent = 0;
}

/* For a statement that passed no hook, mostly because it failed before. */
static pg_noinline void begin_by_text(bool surely_parsed) {
  const rk_bytes rest = rk_rest_of_message();
  const rk_statement statement = {.message = rk_lexers_agree(rest) ? rest : (rk_bytes){"", 0},
                                  .arrival = GetCurrentStatementStartTimestamp(),
                                  .user = rk_user_name(),
                                  .application = rk_application_name()};

  rk_client.end = rk_client.done + rk_session_begin_unhooked(rk_client.session, &statement, surely_parsed);
}

static bool has_passed_no_hook(void) {
  return rk_client.progress == RK_NOT_BEGUN && debug_query_string != NULL && rk_settings.is_tracking;
}

static void note_completed(rk_bytes body) {
  const rk_answer answer = answer_now();
  const bool is_simple = rk_client.is_simple;

  if (has_passed_no_hook()) begin_by_text(true);
  rk_session_completed(rk_client.session, &answer, (rk_bytes){body.data, body.size - 1}, rows_sent,
                       is_simple);
  end_statement(!is_simple);
  /* For the worker's signal, if the next statement waits before any hook. */
  if (rk_client.done + 1 < rk_client.message_size) (void)rk_user_name();
}

typedef struct Suspension {
  MemoryContextCallback on_drop;
  int64 portal;
} Suspension;

static void end_with_portal(void* suspension) {
  if (rk_client.session != NULL)
    rk_session_portal_dropped(rk_client.session, ((Suspension*)suspension)->portal);
}

static pg_noinline void note_suspended(void) {
  const rk_answer answer = answer_now();
  Suspension* suspension = NULL;
  int64 portal;

  if (has_passed_no_hook()) begin_by_text(true);
  portal = rk_session_suspended(rk_client.session, &answer, rows_sent);
  if (portal != 0 && rk_client.portal != NULL)
    suspension =
        MemoryContextAllocExtended(rk_client.portal->portalContext, sizeof *suspension, MCXT_ALLOC_NO_OOM);
  if (suspension != NULL) {
    *suspension = (Suspension){{.func = end_with_portal, .arg = suspension}, portal};
    MemoryContextRegisterResetCallback(rk_client.portal->portalContext, &suspension->on_drop);
  } else if (portal != 0) {
    rk_session_portal_dropped(rk_client.session, portal);
  }
  end_statement(true);
}

/*
 * In text that could not be parsed anything may be a value, and such errors have many SQLSTATEs. But the
 * server parses a whole message first, and only then takes a snapshot or looks at the state of the
 * transaction.
 */
static void note_failure(const char* sqlstate) {
  const rk_answer answer = answer_now();

  if (has_passed_no_hook())
    begin_by_text(ActiveSnapshotSet() || rk_client.done > 0 || strcmp(sqlstate, "25P02") == 0);
  if (rk_client.progress != RK_IGNORED)
    rk_session_failed(rk_client.session, &answer, sqlstate, rk_user_name(), rk_application_name());
  end_statement(true);
}

/* Each field is a letter and a text that ends in a zero byte. */
static const char* sqlstate_in(rk_bytes fields) {
  for (const char* field = fields.data; field < fields.data + fields.size && *field != '\0';
       field += strlen(field) + 1) {
    if (*field == PG_DIAG_SQLSTATE) return field + 1;
  }
  return "XX000";
}

/* A signal handler can only cancel, so the client is told the true cause here. */
static pg_noinline int put_error(rk_bytes fields, RkPutMessage put) {
  static const char refusal[] =
      "SERROR\0VERROR\0C53400\0Mrk_fingerprint.limits blocks this query, which was waiting for a lock\0"
      "HTo lift the limit, take it out of that setting and reload the configuration.\0";

  if (rk_client.is_cancelled_by_limit && strcmp(sqlstate_in(fields), "57014") == 0)
    fields = (rk_bytes){refusal, sizeof refusal};
  note_failure(sqlstate_in(fields));
  return put(ERROR_RESPONSE, fields.data, fields.size);
}

static pg_noinline int put_end_of_stretch(char type, const char* body, size_t size, RkPutMessage put) {
  if (type == COMMAND_COMPLETE) {
    note_completed((rk_bytes){body, size});
  } else if (type == PORTAL_SUSPENDED) {
    note_suspended();
  } else {
    const rk_answer answer = answer_now();

    (type == PARSE_COMPLETE ? rk_session_parsed : rk_session_bound)(rk_client.session, &answer);
    end_statement(true);
  }
  return put(type, body, size);
}

static pg_noinline int put_description(char type, const char* body, size_t size, RkPutMessage put) {
  rk_session_described(rk_client.session, GetCurrentStatementStartTimestamp());
  return put(type, body, size);
}

static pg_noinline int put_ready(const char* body, size_t size, RkPutMessage put) {
  if (unlikely(rk_client.session == NULL)) rk_open_client();
  if (rk_client.session != NULL) {
    rk_session_ready(rk_client.session, GetCurrentStatementStartTimestamp(), body[0] != 'I',
                     GetCurrentTimestamp);
    end_statement(true);
    (void)rk_user_name();
  }
  return put(READY_FOR_QUERY, body, size);
}

int rk_note_answer(char type, const char* body, size_t size, RkPutMessage put) {
  if (type == DATA_ROW) {
    rows_sent++;
  } else if (type == READY_FOR_QUERY) {
    return put_ready(body, size, put);
  } else if (rk_client.session == NULL) {
    return put(type, body, size);
  } else if (type == ROW_DESCRIPTION || type == NO_ROW_DESCRIPTION) {
    if (debug_query_string == NULL) return put_description(type, body, size, put);
  } else if (type == COMMAND_COMPLETE || type == BIND_COMPLETE || type == PARSE_COMPLETE ||
             type == PORTAL_SUSPENDED) {
    return put_end_of_stretch(type, body, size, put);
  } else if (type == ERROR_RESPONSE) {
    return put_error((rk_bytes){body, size}, put);
  }
  return put(type, body, size);
}

void rk_note_client_is_gone(void) {
  if (rk_client.progress == RK_BEGUN) note_failure("08006");
}
