#include "pg/stats/calls/tables.h"

#include "catalog/namespace.h"
#include "storage/lockdefs.h"

#include "pg/stats/calls/client.h"
#include "pg/stats/calls/relations.h"

/* A plan for a thousand partitions has them all in its range table, after those that the query names. */
#define MAX_TABLES 24
#define MAX_PATH 16

/*
 * The lower, the likelier it is a tenant's and not shared by all: first those on the search path in its
 * order, then others, then public, then the system's.
 */
static int rank_of_schema(const RkRelation* table) {
  const char* name = NameStr(table->schema_name);
  Oid path[MAX_PATH];
  int length;

  if (strncmp(name, "pg_", strlen("pg_")) == 0 || strcmp(name, "information_schema") == 0)
    return MAX_PATH + 2;
  if (strcmp(name, "public") == 0) return MAX_PATH + 1;
  length = fetch_search_path_array(path, MAX_PATH);
  for (int i = 0; i < Min(length, MAX_PATH); i++) {
    if (path[i] == table->schema) return i;
  }
  return MAX_PATH;
}

const char* rk_schema_of_plan(const PlannedStmt* planned) {
  const int count = Min(list_length(planned->rtable), MAX_TABLES);
  const RkRelation* last = NULL;
  Oid best = InvalidOid;
  Oid best_schema = InvalidOid;

  for (int i = 0; i < count; i++) {
    const Oid table = list_nth_node(RangeTblEntry, planned->rtable, i)->relid;
    Oid schema;

    if (!OidIsValid(table) || table == best) continue;
    last = rk_relation(table);
    schema = last->schema;
    if (schema == best_schema || !OidIsValid(schema)) continue;
    if (OidIsValid(best)) {
      const int rank = rank_of_schema(last);

      if (rank >= rank_of_schema(last = rk_relation(best))) continue;
    }
    best = table;
    best_schema = schema;
  }
  if (!OidIsValid(best)) return "";
  return NameStr((last->schema == best_schema ? last : rk_relation(best))->schema_name);
}

static bool only_keeps_keys(const PlannedStmt* planned, int table_number) {
  const ListCell* cell;

  foreach (cell, planned->rowMarks) {
    const PlanRowMark* mark = lfirst(cell);

    if ((int)mark->rti == table_number) return mark->markType == ROW_MARK_KEYSHARE;
  }
  return false;
}

void rk_note_tables_of_plan(const PlannedStmt* planned) {
  rk_table_use uses[MAX_TABLES];
  size_t count = 0;

  for (int i = 0; i < Min(list_length(planned->rtable), MAX_TABLES); i++) {
    const RangeTblEntry* table = list_nth_node(RangeTblEntry, planned->rtable, i);

    if (OidIsValid(table->relid) && table->rellockmode != NoLock)
      uses[count++] =
          (rk_table_use){table->relid, (uint8_t)table->rellockmode, only_keeps_keys(planned, i + 1)};
  }
  if (count > 0) rk_session_use_tables(rk_client.session, uses, count);
}
