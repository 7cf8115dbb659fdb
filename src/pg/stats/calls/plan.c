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
  walk->depth++;
  planstate_tree_walker(state, add_node, walk);
  walk->depth--;
  return false;
}

static inline bool tell_session(const QueryDesc* description, bool with_names) {
  rk_plan_node usual[USUAL_NODES];
  Walk walk = {description->plannedstmt->rtable, with_names, 0, 0, USUAL_NODES, usual};
  bool is_known;

  add_node(description->planstate, &walk);
  is_known = rk_session_set_plan(rk_client.session, walk.nodes, walk.count, with_names,
                                 !description->already_executed);
  if (walk.nodes != usual) pfree(walk.nodes);
  return is_known;
}

static pg_noinline void tell_names(const QueryDesc* description) {
  MemoryContext names =
      AllocSetContextCreate(CurrentMemoryContext, "rk_fingerprint plan", ALLOCSET_SMALL_SIZES);
  MemoryContext caller_context = MemoryContextSwitchTo(names);

  tell_session(description, true);
  MemoryContextSwitchTo(caller_context);
  MemoryContextDelete(names);
}

void rk_note_plan(const QueryDesc* description) {
  if (!tell_session(description, false)) tell_names(description);
}
