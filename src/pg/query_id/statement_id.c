#include "pg/query_id/statement_id.h"

#include "parser/parser.h"

#include "abi/internal/wrapped_query.h"
#include "pg/query_id/memo.h"
#include "pg/query_id/settings.h"
#include "rk_fingerprint/hash.h"
#include "rk_fingerprint/sql.h"

#define NO_ID 0

static bool succeeded(rk_status status) {
  if (unlikely(status == RK_INTERRUPTED)) rk_raise(status);
  return status == RK_OK;
}

/* Whether our lexer and the server's agree on where the strings end. */
static bool has_standard_strings(rk_bytes text pg_attribute_unused()) {
#if PG_VERSION_NUM < 190000
  return standard_conforming_strings || memchr(text.data, '\\', text.size) == NULL;
#else
  return true;
#endif
}

static uint64_t id_of_query(rk_bytes text, const char* source, const JumbleState* constants) {
  RkSkeleton skeleton;
  const bool has_skeleton =
      constants != NULL && has_standard_strings(text) && rk_find_skeleton(text, source, constants, &skeleton);
  uint64_t id;
  const rk_status status =
      rk_memoized_fingerprint(text, has_skeleton ? &skeleton : NULL, rk_query_id_folds, &id);

  return succeeded(status) ? id : NO_ID;
}

/* Not through the memo: a rule or a function's body can hold several statements, and DDL seldom repeats. */
static uint64_t id_of_command(rk_bytes text) {
  uint64_t id;

  return succeeded(rk_fingerprint(text, rk_query_id_folds, &rk_server, &id)) ? id : NO_ID;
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
  return succeeded(rk_hash((rk_bytes){code, strlen(code)}, &rk_server, &hash)) ? hash : NO_ID;
}

rk_bytes rk_statement_text(const Query* query, const char* source) {
  const char* start;

  if (source == NULL || query->stmt_location < 0) return (rk_bytes){NULL, 0};
  start = source + query->stmt_location;
  return (rk_bytes){start, query->stmt_len > 0 ? strnlen(start, query->stmt_len) : strlen(start)};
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

/* Under the fold `wrappers` a DECLARE has the id of its query. Only one of the two may be counted. */
static bool is_counted_as_its_cursor(rk_bytes statement, uint64_t query_id) {
  const char* counts_commands = GetConfigOption("pg_stat_statements.track_utility", true, false);
  rk_bytes command;
  bool is_cursor;

  if (counts_commands == NULL || strcmp(counts_commands, "on") != 0) return false;
  if (id_of_command(statement) != query_id || !succeeded(rk_command(statement, &rk_server, &command)))
    return false;
  is_cursor = command.size >= strlen("DECLARE") && memcmp(command.data, "DECLARE", strlen("DECLARE")) == 0;
  pfree((void*)command.data);
  return is_cursor;
}

static void assign_wrapped_id(Query* query, const char* source, const JumbleState* constants,
                              rk_bytes statement, rk_bytes text) {
  const uint64_t id = id_of_query(text, source, constants);

  if (id == NO_ID) return;
  query->queryId = is_counted_as_its_cursor(statement, id) ? NO_ID : id;
  query->stmt_location = (int)(text.data - source);
  query->stmt_len = (int)text.size;
}

void rk_assign_query_id(Query* query, const char* source, const JumbleState* constants) {
  const Node* utility = query->utilityStmt;
  const rk_bytes statement = rk_statement_text(query, source);
  rk_bytes text = statement;
  uint64_t id;

  /* With no id of its own, EXECUTE shows that of the prepared query once that starts. */
  if (utility != NULL && IsA(utility, ExecuteStmt)) {
    query->queryId = NO_ID;
    return;
  }
  if (statement.size == 0) return;
  if (may_be_wrapped(query, statement) && !succeeded(rk_wrapped_query(statement, &rk_server, &text))) return;
  if (text.size != statement.size) {
    if (text.size > 0 && has_standard_strings(statement) && holds_constants(text, source, constants)) {
      assign_wrapped_id(query, source, constants, statement, text);
    }
    return;
  }
  if (utility == NULL) {
    id = id_of_query(text, source, constants);
  } else {
    id = IsA(utility, DoStmt) ? id_of_block((const DoStmt*)utility) : id_of_command(text);
  }
  if (id != NO_ID) query->queryId = id;
}
