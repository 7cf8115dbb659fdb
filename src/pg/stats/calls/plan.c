#include "pg/stats/calls/plan.h"

#include "nodes/nodeFuncs.h"
#include "parser/parsetree.h"
#include "utils/memutils.h"

#include "pg/stats/calls/client.h"
#include "pg/stats/calls/plan_words.h"
#include "pg/stats/calls/relations.h"

#define USUAL_NODES 32

typedef struct Walk {
  List* tables;
  bool wants_names;
  bool has_append;
  uint32 depth;
  size_t count;
  size_t room;
  rk_plan_node* nodes;
} Walk;

static inline uint64_t name_relation(const Walk* walk, Oid oid, rk_plan_node* node, const char** name) {
  const RkRelation* relation = rk_relation(oid);

  node->reads_partition |= relation->is_partition;
  if (walk->wants_names) *name = pstrdup(NameStr(relation->name));
  return relation->name_hash;
}

static pg_noinline void make_room(Walk* walk) {
  rk_plan_node* more = palloc_extended(2 * walk->room * sizeof *more, MCXT_ALLOC_HUGE);

  memcpy(more, walk->nodes, walk->count * sizeof *more);
  if (walk->room > USUAL_NODES) pfree(walk->nodes);
  walk->nodes = more;
  walk->room *= 2;
}

/* Most nodes are plain scans, for which the server's walker would find nothing at some cost. */
static bool may_have_children(const PlanState* state) {
  return state->initPlan != NIL || state->subPlan != NIL ||
         !(IsA(state, IndexScanState) || IsA(state, IndexOnlyScanState) || IsA(state, SeqScanState));
}

static bool add_node(PlanState* state, void* context) {
  Walk* walk = context;
  rk_plan_node* node;
  RkScanned scanned;

  if (unlikely(walk->count == walk->room)) make_room(walk);
  node = &walk->nodes[walk->count++];
  *node = (rk_plan_node){.depth = walk->depth,
                         .is_append = IsA(state, AppendState) || IsA(state, MergeAppendState)};
  scanned = rk_describe_node(state->plan, node->words);
  if (scanned.table_number > 0) {
    const Oid table = rt_fetch(scanned.table_number, walk->tables)->relid;

    if (OidIsValid(table)) node->table_hash = name_relation(walk, table, node, &node->table);
  }
  if (OidIsValid(scanned.index)) node->index_hash = name_relation(walk, scanned.index, node, &node->index);
  if (!may_have_children(state)) return false;
  walk->has_append |= node->is_append;
  walk->depth++;
  planstate_tree_walker(state, add_node, walk);
  walk->depth--;
  return false;
}

static inline Walk walk_plan(const QueryDesc* description, bool with_names, rk_plan_node usual[USUAL_NODES]) {
  Walk walk = {.tables = description->plannedstmt->rtable,
               .wants_names = with_names,
               .room = USUAL_NODES,
               .nodes = usual};

  add_node(description->planstate, &walk);
  return walk;
}

uint64_t rk_fingerprint_of_plan(const QueryDesc* description, bool* can_be_pruned) {
  rk_plan_node usual[USUAL_NODES];
  const Walk walk = walk_plan(description, false, usual);
  const uint64_t plan = rk_plan_fingerprint(walk.nodes, walk.count);

  if (walk.nodes != usual) pfree(walk.nodes);
  *can_be_pruned = walk.has_append;
  return plan;
}

void rk_name_plan(const QueryDesc* description) {
  MemoryContext names =
      AllocSetContextCreate(CurrentMemoryContext, "rk_fingerprint plan", ALLOCSET_SMALL_SIZES);
  MemoryContext caller_context = MemoryContextSwitchTo(names);
  rk_plan_node usual[USUAL_NODES];
  const Walk walk = walk_plan(description, true, usual);

  rk_session_name_plan(rk_client.session, walk.nodes, walk.count);
  MemoryContextSwitchTo(caller_context);
  MemoryContextDelete(names);
}
