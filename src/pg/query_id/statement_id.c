#include "pg/query_id/statement_id.h"

#include "commands/prepare.h"
#include "parser/parser.h"

#include "abi/internal/statements.h"
#include "pg/query_id/memo.h"
#include "pg/query_id/settings.h"
#include "rk_fingerprint/hash.h"
#include "rk_fingerprint/sql.h"

#define NO_ID 0

#if PG_VERSION_NUM < 190000
static bool has_had_other_strings = false;

void rk_watch_string_syntax(void) { has_had_other_strings |= !standard_conforming_strings; }

bool rk_lexers_agree(rk_bytes text) {
  if (!standard_conforming_strings) return memchr(text.data, '\\', text.size) == NULL;
  /* The text may have been parsed before the setting changed: in the same message, or to be prepared. */
  for (size_t at = 1; has_had_other_strings && at < text.size; at++) {
    if (text.data[at] == '\'' && text.data[at - 1] == '\\') return false;
  }
  return true;
}
#else
void rk_watch_string_syntax(void) {}

bool rk_lexers_agree(rk_bytes text pg_attribute_unused()) { return true; }
#endif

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

/* Not through the memo: a rule or a function's body can hold several statements, and DDL seldom repeats. */
uint64_t rk_id_of_command(const Node* command, rk_bytes text) {
  uint64_t id;

  if (IsA(command, DoStmt)) return id_of_block((const DoStmt*)command);
  return rk_succeeded(rk_fingerprint(text, rk_query_id_folds, &rk_server, &id)) ? id : NO_ID;
}

const CachedPlanSource* rk_prepared_by(const ExecuteStmt* command) {
  const PreparedStatement* prepared = FetchPreparedStatement(command->name, false);

  return prepared != NULL ? prepared->plansource : NULL;
}

uint64_t rk_id_of_prepared(const CachedPlanSource* prepared) {
  return prepared != NULL && prepared->query_list != NIL ? linitial_node(Query, prepared->query_list)->queryId
                                                         : NO_ID;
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
  if (statement.size == 0 || !rk_lexers_agree(statement)) return;
  if (may_be_wrapped(query, statement) && !rk_succeeded(rk_wrapped_query(statement, &rk_server, &text)))
    return;
  if (text.size != statement.size) {
    if (text.size > 0 && holds_constants(text, source, constants)) {
      assign_wrapped_id(query, source, constants, statement, text);
    }
    return;
  }
  id = utility == NULL ? id_of_query(text, source, constants) : rk_id_of_command(utility, text);
  if (id != NO_ID) query->queryId = id;
}
