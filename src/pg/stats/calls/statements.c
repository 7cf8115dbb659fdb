#include "pg/stats/calls/statements.h"

#include "access/xact.h"
#include "tcop/pquery.h"
#include "tcop/tcopprot.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "pg/statement_text.h"
#include "pg/stats/calls/client.h"
#include "pg/stats/calls/example.h"
#include "pg/stats/calls/notes.h"
#include "pg/stats/calls/plan.h"
#include "pg/stats/calls/tables.h"
#include "rk_fingerprint/hash.h"

static pg_noinline void refuse(rk_refusal limit) {
  const char* calls = psprintf("%s %.*s", limit.is_for_one_shape ? "the query shape" : "the calls of",
                               (int)limit.text_size, rk_written_limits + limit.text_start);

  ereport(ERROR, errcode(ERRCODE_CONFIGURATION_LIMIT_EXCEEDED),
          limit.sessions == 0
              ? errmsg("rk_fingerprint.limits blocks %s", calls)
              : errmsg_plural("rk_fingerprint.limits allows only %d session at once to run %s",
                              "rk_fingerprint.limits allows only %d sessions at once to run %s",
                              limit.sessions, limit.sessions, calls),
          errhint("To lift the limit, take it out of that setting and reload the configuration."));
}

static uint64_t hash_of_source(const char* source) {
  uint64_t hash = 0;

  (void)rk_hash(rk_cstring_bytes(source), NULL, &hash);
  return hash;
}

/* The source is not kept, since it may go away while this statement runs. */
static void take_earlier(rk_statement* statement, const char* source, int location) {
  statement->earlier = rk_cstring_bytes(source + Max(location, 0));
  rk_client.earlier_hash = hash_of_source(source);
  rk_client.earlier_location = Max(location, 0);
}

static rk_role role_of_execute(rk_statement* statement, const ExecuteStmt* command) {
  const CachedPlanSource* prepared = rk_prepared_by(command);

  if (prepared == NULL || prepared->raw_parse_tree == NULL) return RK_ROLE_COMMAND;
  /* A driver can prepare any command. That one's names were never checked, so EXECUTE stands for it. */
  if (prepared->query_list != NIL && linitial_node(Query, prepared->query_list)->commandType == CMD_UTILITY)
    return RK_ROLE_COMMAND;
  take_earlier(statement, prepared->query_string, prepared->raw_parse_tree->stmt_location);
  return RK_ROLE_QUERY;
}

static rk_role role_of_fetch(rk_statement* statement, const FetchStmt* command) {
  Portal cursor = command->portalname[0] != '\0' ? GetPortalByName(command->portalname) : NULL;

  if (cursor == NULL || cursor->stmts == NIL) return RK_ROLE_COMMAND;
  take_earlier(statement, cursor->sourceText, *rk_location_of_cursor(cursor));
  return RK_ROLE_FETCH;
}

static rk_role role_of_control(const TransactionStmt* command) {
  switch (command->kind) {
    case TRANS_STMT_BEGIN:
    case TRANS_STMT_START:
      return RK_ROLE_BEGIN;
    case TRANS_STMT_COMMIT:
    case TRANS_STMT_ROLLBACK:
    case TRANS_STMT_PREPARE:
      return command->chain ? RK_ROLE_END_AND_CHAIN : RK_ROLE_END;
    case TRANS_STMT_COMMIT_PREPARED:
    case TRANS_STMT_ROLLBACK_PREPARED:
      return RK_ROLE_COMMAND;
    default:
      return RK_ROLE_SAVEPOINT;
  }
}

static pg_noinline rk_role role_of(rk_statement* statement, const Node* command) {
  if (IsA(command, TransactionStmt)) return role_of_control((const TransactionStmt*)command);
  if (IsA(command, ExecuteStmt)) return role_of_execute(statement, (const ExecuteStmt*)command);
  if (IsA(command, FetchStmt)) return role_of_fetch(statement, (const FetchStmt*)command);
  return IsA(command, CallStmt) || IsA(command, DeclareCursorStmt) ? RK_ROLE_LIMITABLE_COMMAND
                                                                   : RK_ROLE_COMMAND;
}

/* `statement` has its texts. `command` is NULL for a query. */
static void begin_statement(rk_statement* statement, const Node* command) {
  rk_refusal refusal = {0};

  rk_client.progress = rk_is_watching() ? RK_BEGUN : RK_IGNORED;
  if (rk_client.progress == RK_IGNORED) return;
  rk_client.earlier_hash = 0;
  rk_client.lacks_schema = true;
  rk_client.lacks_plan = rk_settings.is_tracking;
  statement->role = command != NULL ? role_of(statement, command) : RK_ROLE_QUERY;
  statement->arrival = GetCurrentStatementStartTimestamp();
  statement->user = rk_user_name();
  statement->application = rk_application_name();
  if (!rk_lexers_agree(statement->text) ||
      (statement->earlier.size > 0 && !rk_lexers_agree(statement->earlier)))
    statement->text.size = statement->earlier.size = 0;
  (void)rk_succeeded(rk_session_begin(rk_client.session, statement, &rk_server, &refusal));
  if (refusal.is_refused) refuse(refusal);
}

/* During Sync no message is being worked on. */
static inline bool is_outside_any_message(void) {
  if (debug_query_string != NULL) return false;
  rk_session_may_commit(rk_client.session, GetCurrentStatementStartTimestamp(), GetCurrentTimestamp);
  return true;
}

void rk_note_commit(void) {
  /* One that has written nothing takes no time. */
  if (rk_client.session != NULL && TransactionIdIsValid(GetTopTransactionIdIfAny()))
    (void)is_outside_any_message();
}

void rk_note_analysis(const ParseState* parse_state, const Query* query, uint64_t fingerprint) {
  rk_statement statement = {.known_fingerprint = fingerprint};
  size_t start;

  if (rk_client.session == NULL || is_outside_any_message() || rk_client.progress != RK_NOT_BEGUN ||
      parse_state->p_sourcetext != debug_query_string)
    return;
  statement.message = rk_rest_of_message();
  start = Min(Max((size_t)Max(query->stmt_location, 0), rk_client.done), rk_client.message_size);
  rk_client.end =
      query->stmt_len > 0 ? Min(start + query->stmt_len, rk_client.message_size) : rk_client.message_size;
  statement.text = (rk_bytes){debug_query_string + start, rk_client.end - start};
  /* Only Parse looks for parameters. If this is Parse or Bind, their answer undoes is_simple. */
  statement.is_prepared = parse_state->p_paramref_hook != NULL;
  rk_client.is_simple = true;
  begin_statement(&statement, query->utilityStmt);
}

/* Execute works with a copy of the portal's text. */
static inline bool is_execute(const char* source) {
  return rk_client.progress == RK_NOT_BEGUN && source != NULL && ActivePortal != NULL &&
         strcmp(source, debug_query_string) == 0;
}

static pg_noinline void begin_execute(const Node* command) {
  const rk_bytes text = rk_rest_of_message();
  rk_statement statement = {
      .message = text, .text = text, .is_prepared = true, .portal = ActivePortal->creation_time};

  rk_client.portal = ActivePortal;
  begin_statement(&statement, command);
}

/* Where the statement's own query starts in the source of this plan. NULL if the plan is of a nested one. */
static const char* own_query_in(const char* source) {
  if (source == NULL) return NULL;
  if (rk_client.earlier_hash != 0)
    return hash_of_source(source) == rk_client.earlier_hash ? source + rk_client.earlier_location : NULL;
  return source == debug_query_string || strcmp(source, debug_query_string) == 0 ? source + rk_client.done
                                                                                 : NULL;
}

/* A pipeline holds its locks until Sync, even without BEGIN. Reads are left out: most come alone. */
static inline bool keeps_locks(const PlannedStmt* planned) {
  return IsTransactionBlock() ||
         (rk_client.portal != NULL &&
          (planned->commandType != CMD_SELECT || planned->rowMarks != NIL || planned->hasModifyingCTE));
}

static inline void note_schema(const PlannedStmt* planned, RkPlanFacts* facts) {
  const bool is_known = facts != NULL && facts->knows_schema;
  const char* schema = is_known ? NameStr(facts->schema) : rk_schema_of_plan(planned);
  rk_refusal refusal;

  if (facts != NULL && !is_known) {
    namestrcpy(&facts->schema, schema);
    facts->knows_schema = true;
  }
  if (schema[0] == '\0') return;
  rk_client.lacks_schema = false;
  rk_session_set_schema(rk_client.session, schema, &refusal);
  if (refusal.is_refused) refuse(refusal);
}

static inline void note_plan(const QueryDesc* description, RkPlanFacts* facts) {
  uint64_t plan = facts != NULL ? facts->fingerprint : 0;

  if (plan == 0) {
    bool can_be_pruned;

    plan = rk_fingerprint_of_plan(description, &can_be_pruned);
    if (facts != NULL && !can_be_pruned) facts->fingerprint = plan;
  }
  rk_client.lacks_plan = false;
  if (!rk_session_set_plan(rk_client.session, plan, !description->already_executed))
    rk_name_plan(description);
}

void rk_note_run(const QueryDesc* description) {
  const char* query = NULL;
  RkPlanFacts* facts = NULL;

  if (rk_client.session == NULL || is_outside_any_message()) return;
  if (is_execute(description->sourceText)) {
    query = debug_query_string;
    begin_execute(NULL);
    facts = rk_facts_of_generic_plan(ActivePortal);
  }
  if (rk_client.progress != RK_BEGUN) return;
  if (rk_client.lacks_schema) note_schema(description->plannedstmt, facts);
  if (rk_client.lacks_plan && (query != NULL || (query = own_query_in(description->sourceText)) != NULL)) {
    note_plan(description, facts);
    if (rk_settings.keeps_examples) rk_note_example(query, description->params);
  }
  if (rk_settings.is_tracking && keeps_locks(description->plannedstmt))
    rk_note_tables_of_plan(description->plannedstmt);
}

RkCommand rk_note_command(const PlannedStmt* planned, const char* source) {
  const Node* command = planned->utilityStmt;
  RkCommand noted = {.location = planned->stmt_location};

  if (rk_client.session == NULL || is_outside_any_message()) return noted;
  if (is_execute(source)) begin_execute(command);
  if (IsA(command, DeclareCursorStmt)) noted.cursor = ((const DeclareCursorStmt*)command)->portalname;
  if (rk_client.progress == RK_BEGUN && rk_settings.is_tracking && keeps_locks(planned))
    noted.locks = rk_locks_before_command(command);
  return noted;
}

void rk_note_end_of_command(RkCommand command) {
  Portal cursor = command.cursor != NULL ? GetPortalByName(command.cursor) : NULL;

  if (cursor != NULL) *rk_location_of_cursor(cursor) = command.location;
  if (command.locks != NULL) rk_note_locks_of_command(command.locks);
}
