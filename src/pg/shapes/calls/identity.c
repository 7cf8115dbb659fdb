#include "pg/shapes/calls/identity.h"

#include "utils/portal.h"

#include "abi/internal/statements.h"
#include "pg/query_id/settings.h"
#include "pg/query_id/statement_id.h"
#include "pg/shapes/calls/sources.h"

static uint64 id_of_text(rk_bytes text) {
  uint64_t id;

  return rk_lexers_agree(text) && rk_statement_id(text, rk_query_id_folds, NULL, &id) == RK_OK
             ? id
             : RK_NO_FINGERPRINT;
}

void rk_identify_text(RkCall* call, rk_bytes text) { rk_begin_call(call, id_of_text(text), text); }

void rk_identify_query(RkCall* call, uint64 id, rk_bytes text) {
  rk_begin_call(call, id != 0 ? id : id_of_text(text), text);
  call->can_be_limited = true;
}

/* For the query of an earlier PREPARE or DECLARE. That may go away while this statement runs. */
static void identify_earlier_query(RkCall* call, uint64 id, const char* source, int location) {
  const char* start = source + Max(location, 0);
  rk_bytes command = {"", 0};
  rk_bytes query = command;

  if (rk_succeeded(rk_first_statement(rk_cstring_bytes(start), &rk_server, &command))) {
    (void)rk_succeeded(rk_wrapped_query(command, &rk_server, &query));
  }
  rk_identify_query(call, id, query.size > 0 ? query : command);
}

static bool identify_execute(RkCall* call, const ExecuteStmt* command) {
  const CachedPlanSource* prepared = rk_prepared_by(command);

  if (prepared == NULL || prepared->raw_parse_tree == NULL) return false;
  identify_earlier_query(call, rk_id_of_prepared(prepared), prepared->query_string,
                         prepared->raw_parse_tree->stmt_location);
  call->can_be_limited =
      prepared->query_list == NIL || linitial_node(Query, prepared->query_list)->utilityStmt == NULL;
  rk_keep_text(call);
  return true;
}

static bool identify_fetch(RkCall* call, const FetchStmt* command) {
  Portal cursor = command->portalname[0] != '\0' ? GetPortalByName(command->portalname) : NULL;
  const PlannedStmt* planned;

  if (cursor == NULL || cursor->stmts == NIL) return false;
  planned = linitial_node(PlannedStmt, cursor->stmts);
  identify_earlier_query(call, planned->queryId, cursor->sourceText, planned->stmt_location);
  call->is_fetch = true;
  rk_find_schema(call, planned);
  rk_keep_text(call);
  return true;
}

void rk_identify_command(RkCall* call, const Node* command, uint64 id, rk_bytes text) {
  if (IsA(command, ExecuteStmt) && identify_execute(call, (const ExecuteStmt*)command)) return;
  if (IsA(command, FetchStmt) && identify_fetch(call, (const FetchStmt*)command)) return;
  if (id == 0 && rk_lexers_agree(text)) id = rk_id_of_command(command, text);
  rk_begin_call(call, id != 0 ? id : id_of_text(text), text);
  call->can_be_limited = IsA(command, CallStmt) || IsA(command, DeclareCursorStmt);
}
