#include "pg/search/planner/stamped_column.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "pg/search/planner/helper_function.h"
#include "rewrite/rewriteManip.h"

#define STAMP_NAME "rk_stamp"

/* Of one item in FROM. */
typedef struct Uses {
  int item;
  Index depth; /* Of the sub-query that is being searched. */
  int count;
  bool has_whole_row;
} Uses;

static bool count_uses(Node* node, void* context) {
  Uses* uses = context;

  if (node == NULL) return false;
  if (IsA(node, Query)) {
    uses->depth++;
    query_tree_walker((Query*)node, count_uses, uses, 0);
    uses->depth--;
    return false;
  }
  if (IsA(node, Var) && ((Var*)node)->varlevelsup == uses->depth && ((Var*)node)->varno == uses->item) {
    uses->count++;
    uses->has_whole_row |= ((Var*)node)->varattno == 0;
  }
  return expression_tree_walker(node, count_uses, uses);
}

/* Only before the sub-queries are planned. Later calls are for constraints and the like, with numbers of
 * their own. */
static RangeTblEntry* aggregating_item(const PlannerInfo* root, const Var* column) {
  RangeTblEntry* item;

  if (root->simple_rel_array != NULL || root->parse->groupingSets != NIL || column->varlevelsup != 0 ||
      column->varattno <= 0 || column->varno > list_length(root->parse->rtable)) {
    return NULL;
  }
  item = rt_fetch(column->varno, root->parse->rtable);
  return item->rtekind == RTE_SUBQUERY && item->subquery != NULL && item->subquery->hasAggs &&
                 !item->subquery->hasTargetSRFs && item->subquery->distinctClause == NIL
             ? item
             : NULL;
}

/* Whether every row of the query sees the same one row of the item, which a second run would give again. */
static bool is_one_fixed_row(const Query* parent, const RangeTblEntry* item) {
  const Query* query = item->subquery;
  ListCell* cell;

  foreach (cell, parent->rtable) {
    const RangeTblEntry* other = lfirst(cell);

    if (other->rtekind == RTE_JOIN && other->jointype != JOIN_INNER && other->jointype != JOIN_SEMI)
      return false;
  }
  return !item->lateral && !item->security_barrier && query->groupClause == NIL &&
         query->groupingSets == NIL && query->havingQual == NULL && !query->hasWindowFuncs &&
         query->limitCount == NULL && query->limitOffset == NULL && !contain_volatile_functions((Node*)query);
}

static Node* as_sub_select(Query* parent, const RangeTblEntry* item, Expr* expression) {
  Query* query = copyObjectImpl(item->subquery);
  SubLink* link = makeNode(SubLink);

  query->targetList = list_make1(makeTargetEntry(expression, 1, pstrdup(STAMP_NAME), false));
  query->sortClause = NIL;
  link->subLinkType = EXPR_SUBLINK;
  link->subselect = (Node*)query;
  link->location = -1;
  parent->hasSubLinks = true;
  return (Node*)link;
}

/* 0 if there is no room. Hidden columns, such as those for sorting, come last. */
static AttrNumber add_column(RangeTblEntry* item, Expr* expression) {
  List** targets = &item->subquery->targetList;
  AttrNumber number = 1;
  ListCell* cell;

  foreach (cell, *targets) {
    TargetEntry* target = lfirst(cell);

    if (!target->resjunk && equal(target->expr, expression)) return target->resno;
    if (!target->resjunk) number++;
  }
  if (number != list_length(item->eref->colnames) + 1 || list_length(*targets) >= MaxTupleAttributeNumber)
    return 0;
  foreach (cell, *targets) lfirst_node(TargetEntry, cell)->resno += lfirst_node(TargetEntry, cell)->resjunk;
  *targets =
      list_insert_nth(*targets, number - 1, makeTargetEntry(expression, number, pstrdup(STAMP_NAME), false));
  item->eref->colnames = lappend(item->eref->colnames, makeString(pstrdup(STAMP_NAME)));
  return number;
}

/* The server computes two equal aggregates once, unless they are volatile or have a sub-select. */
static bool can_be_stamped(const TargetEntry* target) {
  Node* list = (Node*)target->expr;

  return (exprType(list) == TEXTARRAYOID || exprType(list) == BYTEAARRAYOID) &&
         contain_aggs_of_level(list, 0) && !checkExprHasSubLink(list) && !contain_volatile_functions(list) &&
         (target->resname == NULL || strcmp(target->resname, STAMP_NAME) != 0);
}

Node* stamped_column(const SupportRequestSimplify* request, Var* column) {
  Query* parent = request->root->parse;
  RangeTblEntry* item = aggregating_item(request->root, column);
  const TargetEntry* target =
      item != NULL ? get_tle_by_resno(item->subquery->targetList, column->varattno) : NULL;
  Uses uses = {.item = column->varno};
  Oid stamp;
  Expr* call;
  Var* stamped;

  if (target == NULL || !can_be_stamped(target)) return (Node*)column;
  stamp = helper_function(request->root, request->fcall->funcid, STAMP_NAME, 1, (Oid[]){ANYARRAYOID});
  if (!OidIsValid(stamp)) return (Node*)column;
  call = (Expr*)makeFuncExpr(stamp, column->vartype, list_make1(copyObjectImpl(target->expr)),
                             column->varcollid, column->varcollid, COERCE_EXPLICIT_CALL);
  query_tree_walker(parent, count_uses, &uses, QTW_IGNORE_JOINALIASES);
  if (uses.count == 1 && is_one_fixed_row(parent, item)) return as_sub_select(parent, item, call);

  /* A row that is locked, or checked again after a concurrent change, is carried whole. */
  if (uses.has_whole_row || request->root->rowMarks != NIL) return (Node*)column;
  stamped = copyObjectImpl(column);
  stamped->varnosyn = stamped->varno;
  stamped->varattnosyn = stamped->varattno = add_column(item, call);
  return (Node*)(stamped->varattno != 0 ? stamped : column);
}
