#include "pg/search/planner/estimates.h"

#include <math.h>

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/plannodes.h"
#include "optimizer/optimizer.h"
#include "pg/search/matcher/matcher_value.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/selfuncs.h"

/* As the planner guesses for any array. */
#define DEFAULT_NEEDLES 10

/* The share of rows that one needle matches: one that the statistics do not show, and an unknown one. */
#define RARE_NEEDLE_SELECTIVITY 0.0001
#define UNKNOWN_NEEDLE_SELECTIVITY 0.001
#define MAX_UNKNOWN_SELECTIVITY 0.3

/* The most rows that an ARRAY(SELECT ...) among these gives, looking into rk_stamp's sub-select too. */
static double sub_select_rows(PlannerInfo* root, List* init_plans, int parameter) {
  double rows = -1;
  ListCell* cell;

  foreach (cell, init_plans) {
    SubPlan* sub_select = lfirst_node(SubPlan, cell);
    Plan* plan = planner_subplan_get_plan(root, sub_select);

    if (parameter >= 0 && !list_member_int(sub_select->setParam, parameter)) continue;
    if (sub_select->subLinkType == ARRAY_SUBLINK) {
      rows = fmax(rows, plan->plan_rows);
    } else if (IsA(plan, Agg)) {
      rows = fmax(rows, plan->lefttree->plan_rows);
    } else {
      rows = fmax(rows, sub_select_rows(root, plan->initPlan, -1));
    }
  }
  return rows;
}

typedef struct SubSelects {
  PlannerInfo* root;
  double most_rows;
} SubSelects;

static bool find_sub_selects(Node* node, void* context) {
  SubSelects* found = context;

  if (node == NULL) return false;
  if (IsA(node, Param) && ((Param*)node)->paramkind == PARAM_EXEC) {
    for (PlannerInfo* level = found->root; level != NULL; level = level->parent_root) {
      found->most_rows =
          fmax(found->most_rows, sub_select_rows(found->root, level->init_plans, ((Param*)node)->paramid));
    }
  }
  return expression_tree_walker(node, find_sub_selects, context);
}

double estimate_needles(PlannerInfo* root, Node* needles) {
  SubSelects sub_selects = {root, -1};

  if (IsA(needles, Const)) {
    ArrayType* array;

    if (((Const*)needles)->constisnull) return 0;
    if (!type_is_array(exprType(needles))) return matcher_header(((Const*)needles)->constvalue).count;
    array = DatumGetArrayTypeP(((Const*)needles)->constvalue);
    return ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
  }
  if (IsA(needles, ArrayExpr)) return list_length(((ArrayExpr*)needles)->elements);
  find_sub_selects(needles, &sub_selects);
  return sub_selects.most_rows >= 0 ? sub_selects.most_rows : DEFAULT_NEEDLES;
}

/* In units of a simple operator, for a row of a log's size. It grows slowly as the filters leave the cache.
 */
Cost estimate_row_cost(const SupportRequestCost* request) {
  const FuncExpr* call = (const FuncExpr*)request->node;
  double needles = DEFAULT_NEEDLES;
  double operators;

  if (call != NULL && IsA(call, FuncExpr)) needles = estimate_needles(request->root, lsecond(call->args));
  operators = 3 + 1.2 * pow(log10(fmax(needles, 1)), 2);
  if (get_func_rettype(request->funcid) != BOOLOID) operators += 4;
  return operators * cpu_operator_cost;
}

/* The call with all but its haystack fixed, to be tried on a column's statistics. */
typedef struct Trial {
  FmgrInfo function;
  FunctionCallInfo call;
} Trial;

static void begin_trial(Trial* trial, const SupportRequestSelectivity* request, List* arguments) {
  int count = list_length(arguments);

  fmgr_info(request->funcid, &trial->function);
  fmgr_info_set_expr((Node*)makeFuncExpr(request->funcid, BOOLOID, arguments, InvalidOid,
                                         request->inputcollid, COERCE_EXPLICIT_CALL),
                     &trial->function);
  trial->call = palloc0(SizeForFunctionCallInfo(count));
  InitFunctionCallInfoData(*trial->call, &trial->function, count, request->inputcollid, NULL, NULL);
  for (int i = 1; i < count; i++) trial->call->args[i].value = list_nth_node(Const, arguments, i)->constvalue;
}

static bool accepts(Trial* trial, Datum haystack) {
  Datum answer;

  trial->call->args[0].value = haystack;
  trial->call->isnull = false;
  answer = FunctionCallInvoke(trial->call);
  return !trial->call->isnull && DatumGetBool(answer);
}

/* The common values count by their frequency, and the bounds of the histogram are a sample of the rest. */
static Selectivity try_on_statistics(Trial* trial, HeapTuple statistics, double needles) {
  double rest = 1 - ((Form_pg_statistic)GETSTRUCT(statistics))->stanullfrac;
  double share_of_rest = fmin(needles * UNKNOWN_NEEDLE_SELECTIVITY, MAX_UNKNOWN_SELECTIVITY);
  Selectivity selectivity = 0;
  AttStatsSlot slot;

  if (get_attstatsslot(&slot, statistics, STATISTIC_KIND_MCV, InvalidOid,
                       ATTSTATSSLOT_VALUES | ATTSTATSSLOT_NUMBERS)) {
    for (int i = 0; i < slot.nvalues; i++) {
      if (accepts(trial, slot.values[i])) selectivity += slot.numbers[i];
      rest -= slot.numbers[i];
    }
  }
  if (get_attstatsslot(&slot, statistics, STATISTIC_KIND_HISTOGRAM, InvalidOid, ATTSTATSSLOT_VALUES)) {
    int accepted = 0;

    for (int i = 0; i < slot.nvalues; i++) accepted += accepts(trial, slot.values[i]);
    share_of_rest = accepted > 0 ? (double)accepted / slot.nvalues
                                 : fmin(needles * RARE_NEEDLE_SELECTIVITY, 0.5 / slot.nvalues);
  }
  return selectivity + fmax(rest, 0) * share_of_rest;
}

Selectivity estimate_selectivity(const SupportRequestSelectivity* request) {
  List* arguments = list_make1(linitial(request->args));
  bool all_known = !request->is_join;
  double needles;
  Selectivity selectivity;
  VariableStatData column;

  for (int i = 1; i < list_length(request->args); i++) {
    Node* value = estimate_expression_value(request->root, list_nth(request->args, i));

    if (IsA(value, Const) && ((Const*)value)->constisnull) return 0;
    all_known &= IsA(value, Const);
    arguments = lappend(arguments, value);
  }
  needles = estimate_needles(request->root, lsecond(arguments));
  selectivity = fmin(needles * UNKNOWN_NEEDLE_SELECTIVITY, MAX_UNKNOWN_SELECTIVITY);
  if (!all_known) return selectivity;

  examine_variable(request->root, linitial(arguments), request->varRelid, &column);
  if (HeapTupleIsValid(column.statsTuple) && statistic_proc_security_check(&column, request->funcid)) {
    /* Deleting this hands the compiled needles to the cache, where the executor finds them. */
    MemoryContext scratch =
        AllocSetContextCreate(CurrentMemoryContext, "search estimate", ALLOCSET_DEFAULT_SIZES);
    MemoryContext caller_context = MemoryContextSwitchTo(scratch);
    Trial trial;

    begin_trial(&trial, request, arguments);
    selectivity = try_on_statistics(&trial, column.statsTuple, needles);
    MemoryContextSwitchTo(caller_context);
    MemoryContextDelete(scratch);
  }
  ReleaseVariableStats(column);
  CLAMP_PROBABILITY(selectivity);
  return selectivity;
}
