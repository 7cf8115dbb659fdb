#include "pg/search/planner/setting_changes.h"

#include "access/table.h"
#include "access/transam.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "nodes/nodeFuncs.h"
#include "parser/parsetree.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

static bool may_set(Oid function, void* unused pg_attribute_unused()) {
  return function == F_SET_CONFIG ||
         (function >= FirstNormalObjectId && func_volatile(function) == PROVOLATILE_VOLATILE);
}

/* Partitions and children may have triggers of their own. The parser has locked the table. */
static bool may_fire_between_rows(Oid table) {
  Relation relation = table_open(table, NoLock);
  const TriggerDesc* triggers = relation->trigdesc;
  bool may_fire = relation->rd_rel->relhassubclass;

  for (int i = 0; triggers != NULL && i < triggers->numtriggers; i++)
    may_fire |=
        TRIGGER_FOR_ROW(triggers->triggers[i].tgtype) && !TRIGGER_FOR_AFTER(triggers->triggers[i].tgtype);
  table_close(relation, NoLock);
  return may_fire;
}

static bool has_setter(Node* node, void* unused) {
  if (node == NULL) return false;
  if (IsA(node, Query)) {
    Query* query = (Query*)node;

    return (query->resultRelation > 0 &&
            may_fire_between_rows(rt_fetch(query->resultRelation, query->rtable)->relid)) ||
           query_tree_walker(query, has_setter, unused, 0);
  }
  return check_functions_in_node(node, may_set, unused) || expression_tree_walker(node, has_setter, unused);
}

/* A sub-select that has been planned is no longer in its query, but among the subroots. */
bool may_change_settings(const PlannerInfo* root) {
  ListCell* cell;

  foreach (cell, root->glob->subroots) {
    if (lfirst(cell) != NULL && has_setter((Node*)lfirst_node(PlannerInfo, cell)->parse, NULL)) return true;
  }
  for (; root != NULL; root = root->parent_root) {
    if (has_setter((Node*)root->parse, NULL)) return true;
  }
  return false;
}
