/*
 * The server has no hook for the end of a statement. But it tells the client, through a table of functions
 * that may be replaced, and those answers come exactly when a stretch of work is over. They also tell of
 * every error, whatever the settings of the log. They are only read here, and passed on unchanged.
 */
#include "pg/bridge.h"

#include "access/xact.h"
#include "executor/executor.h"
#include "miscadmin.h"

#include "pg/compat.h"
#include "pg/shapes/calls/comm_methods.h"
#include "pg/shapes/calls/hooks.h"
#include "pg/shapes/calls/sources.h"
#include "pg/shapes/calls/timing.h"

/* From the protocol's documentation. */
enum {
  PARSE_COMPLETE = '1',
  BIND_COMPLETE = '2',
  COMMAND_COMPLETE = 'C',
  DATA_ROW = 'D',
  ERROR_RESPONSE = 'E',
  READY_FOR_QUERY = 'Z',
  PORTAL_SUSPENDED = 's',
};

static ExecutorRun_hook_type next_run = NULL;
static const PQcommMethods* next_methods = NULL;
static PQcommMethods methods;
static int64 rows_sent = 0;

/* `UPDATE 3` or `INSERT 0 3`. The body ends in a zero byte. */
static int64 rows_in_tag(const char* tag) {
  const char* space = strrchr(tag, ' ');

  return space != NULL ? strtoll(space, NULL, 10) : 0;
}

/* Each field is a letter and a text that ends in a zero byte. */
static int sqlstate_in(const char* fields, size_t size) {
  for (const char* field = fields; field < fields + size && *field != '\0'; field += strlen(field) + 1) {
    if (*field == PG_DIAG_SQLSTATE && strlen(field) == sizeof "12345")
      return MAKE_SQLSTATE(field[1], field[2], field[3], field[4], field[5]);
  }
  return ERRCODE_INTERNAL_ERROR;
}

static pg_noinline void note_answer(char type, const char* body, size_t size) {
  switch (type) {
    case PARSE_COMPLETE:
      rk_note_parsed();
      break;
    case BIND_COMPLETE:
      rk_note_bound();
      break;
    case COMMAND_COMPLETE:
      rk_note_complete(rows_sent > 0 ? rows_sent : rows_in_tag(body));
      break;
    case PORTAL_SUSPENDED:
      rk_note_suspended(rows_sent);
      break;
    case ERROR_RESPONSE:
      rk_note_error(sqlstate_in(body, size));
      break;
    case READY_FOR_QUERY:
      rk_note_ready();
      break;
    default:
      return;
  }
  rows_sent = 0;
}

static int put_message(char type, const char* body, size_t size) {
  if (type == DATA_ROW) {
    rows_sent++;
  } else if (MyBackendType == B_BACKEND) {
    note_answer(type, body, size);
  }
  return next_methods->putmessage(type, body, size);
}

static void run_executor(QueryDesc* description, RK_RUN_PARAMETERS) {
  rk_note_run(description->plannedstmt, description->sourceText);
  next_run(description, RK_RUN_ARGUMENTS);
}

static void note_transaction(XactEvent event, void* argument pg_attribute_unused()) {
  if (event == XACT_EVENT_PRE_COMMIT) rk_note_commit();
}

void rk_install_call_hooks(void) {
  rk_prepare_sources();
  next_run = ExecutorRun_hook != NULL ? ExecutorRun_hook : standard_ExecutorRun;
  ExecutorRun_hook = run_executor;
  RegisterXactCallback(note_transaction, NULL);
  next_methods = PqCommMethods;
  methods = *next_methods;
  methods.putmessage = put_message;
  PqCommMethods = &methods;
}
