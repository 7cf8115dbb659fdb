#include "pg/query_id/analysis.h"

#include "utils/backend_status.h"

#include "abi/internal/statements.h"
#include "abi/internal/values.h"
#include "pg/query_id/memo.h"
#include "pg/query_id/settings.h"
#include "pg/statement_text.h"
#include "rk_fingerprint/hash.h"
#include "rk_fingerprint/sql.h"

#define NO_ID 0

static uint64_t id_of_query(rk_bytes text, const char* source, const JumbleState* constants) {
  RkSkeleton skeleton;
  const bool has_skeleton = constants != NULL && rk_find_skeleton(text, source, constants, &skeleton);
  uint64_t id;
  const rk_status status =
      rk_memoized_fingerprint(text, has_skeleton ? &skeleton : NULL, rk_query_id_folds, &id);

  return rk_succeeded(status) ? id : NO_ID;
}

/* All DO blocks normalize to `do $1`, so their code is hashed. Other languages keep the server's id. */
static uint64_t id_of_block(const DoStmt* block) {
  const char* code = "";
  const ListCell* cell;
  uint64_t hash;

  foreach (cell, block->args) {
    const DefElem* option = lfirst(cell);

    if (strcmp(option->defname, "as") == 0) {
      code = strVal(option->arg);
    } else if (strcmp(strVal(option->arg), "plpgsql") != 0) {
      return NO_ID;
    }
  }
  return rk_succeeded(rk_hash(rk_cstring_bytes(code), &rk_server, &hash)) ? hash : NO_ID;
}

/*
 * Not through the memo: a rule or a function's body can hold several statements, and DDL seldom repeats.
 *
 * pg_stat_statements shows the first text of each id, less the constants that the server has found. It finds
 * none in most commands, so under our id `SET work_mem = '1GB'` would be shown for every other value too.
 */
static uint64_t id_of_command(const Node* command, rk_bytes text, const JumbleState* constants) {
  const size_t hidden_by_server = constants != NULL ? constants->clocations_count : 0;
  size_t values;
  uint64_t id;

  if (IsA(command, DoStmt)) return id_of_block((const DoStmt*)command);
  if (!IsA(command, DeclareCursorStmt) || !rk_is_counted_as_its_cursor(text)) {
    if (!rk_succeeded(rk_count_values(text, &rk_server, &values)) || values > hidden_by_server) return NO_ID;
  }
  return rk_succeeded(rk_fingerprint(text, rk_query_id_folds, &rk_server, &id)) ? id : NO_ID;
}

/* Otherwise the first query to start is shown, which can be one that computes an argument. */
void rk_report_id_of_execute(const Node* command) {
  const CachedPlanSource* prepared =
      IsA(command, ExecuteStmt) ? rk_prepared_by((const ExecuteStmt*)command) : NULL;

  if (prepared != NULL && prepared->query_list != NIL)
    pgstat_report_query_id(linitial_node(Query, prepared->query_list)->queryId, false);
}

/* Most statements are told at a glance: no command that holds a query starts as SELECT, INSERT or UPDATE. */
static bool may_be_wrapped(const Query* query, rk_bytes text) {
  const char initial = (char)(text.data[0] | ('a' - 'A'));

  if (query->utilityStmt != NULL && !rk_is_select_into(query)) return false;
  return initial != 's' && initial != 'i' && initial != 'u';
}

/* pg_stat_statements cuts the constants out of the statement's text, and trusts that they lie within it. */
static bool holds_constants(rk_bytes text, const char* source, const JumbleState* constants) {
  for (int i = 0; constants != NULL && i < constants->clocations_count; i++) {
    const ptrdiff_t offset = constants->clocations[i].location - (text.data - source);

    if (offset < 0 || (size_t)offset >= text.size) return false;
  }
  return true;
}

bool rk_is_counted_as_its_cursor(rk_bytes statement) {
  const char* counts_commands = GetConfigOption("pg_stat_statements.track_utility", true, false);
  rk_bytes command;
  bool is_cursor;

  if ((rk_query_id_folds & RK_FOLD_WRAPPERS) == 0 || counts_commands == NULL ||
      strcmp(counts_commands, "on") != 0 || !rk_succeeded(rk_command(statement, &rk_server, &command)))
    return false;
  is_cursor = command.size >= strlen("DECLARE") && memcmp(command.data, "DECLARE", strlen("DECLARE")) == 0;
  pfree((void*)command.data);
  return is_cursor;
}

static void assign_wrapped_id(Query* query, const char* source, const JumbleState* constants,
                              rk_bytes statement, rk_bytes text) {
  const uint64_t id = id_of_query(text, source, constants);

  if (id == NO_ID) return;
  query->queryId = rk_is_counted_as_its_cursor(statement) ? NO_ID : id;
  query->stmt_location = (int)(text.data - source);
  query->stmt_len = (int)text.size;
}

uint64_t rk_assign_query_id(Query* query, const char* source, const JumbleState* constants) {
  const Node* utility = query->utilityStmt;
  const rk_bytes statement = rk_statement_text(query, source);
  rk_bytes text = statement;
  uint64_t id;

  /* With no id of its own, EXECUTE shows that of the prepared query once that starts. */
  if (utility != NULL && IsA(utility, ExecuteStmt)) {
    query->queryId = NO_ID;
    return NO_ID;
  }
  if (statement.size == 0 || !rk_lexers_agree(statement)) return NO_ID;
  if (may_be_wrapped(query, statement) && !rk_succeeded(rk_wrapped_query(statement, &rk_server, &text)))
    return NO_ID;
  if (text.size != statement.size) {
    if (text.size > 0 && holds_constants(text, source, constants)) {
      assign_wrapped_id(query, source, constants, statement, text);
    }
    return NO_ID;
  }
  id = utility == NULL ? id_of_query(text, source, constants) : id_of_command(utility, text, constants);
  if (id != NO_ID) query->queryId = id;
  return utility == NULL ? id : NO_ID;
}
