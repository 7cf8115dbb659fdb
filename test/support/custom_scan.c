/* Once it is loaded, every table is read by a custom scan that gives no rows. */
#include "postgres.h"

#include "executor/executor.h"
#include "fmgr.h"
#include "nodes/extensible.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"

PG_MODULE_MAGIC;

/* NOLINTBEGIN(misc-unused-parameters,bugprone-reserved-identifier): the server sets the signatures. */
static void begin(CustomScanState* state, EState* executor, int flags) {}

static TupleTableSlot* next_row(CustomScanState* state) { return NULL; }

static void end(CustomScanState* state) {}

static Node* make_state(CustomScan* scan) {
  static const CustomExecMethods methods = {"Nothing", begin, next_row, end, end};
  CustomScanState* state = makeNode(CustomScanState);

  state->methods = &methods;
  return (Node*)state;
}

static Plan* make_plan(PlannerInfo* root, RelOptInfo* table, CustomPath* path, List* targets, List* clauses,
                       List* children) {
  static const CustomScanMethods methods = {"Nothing", make_state};
  CustomScan* scan = makeNode(CustomScan);

  scan->scan.plan.targetlist = targets;
  scan->scan.scanrelid = table->relid;
  scan->methods = &methods;
  return &scan->scan.plan;
}

static void offer_path(PlannerInfo* root, RelOptInfo* table, Index number, RangeTblEntry* entry) {
  static const CustomPathMethods methods = {"Nothing", make_plan};
  CustomPath* path = makeNode(CustomPath);

  if (entry->rtekind != RTE_RELATION) return;
  path->path.pathtype = T_CustomScan;
  path->path.parent = table;
  path->path.pathtarget = table->reltarget;
  path->methods = &methods;
  table->pathlist = list_make1(path);
}

PGDLLEXPORT void _PG_init(void);
void _PG_init(void) { set_rel_pathlist_hook = offer_path; }
/* NOLINTEND(misc-unused-parameters,bugprone-reserved-identifier) */
