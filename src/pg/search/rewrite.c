/*
 * Makes it cheap for a call to see that its arrays have not changed (see call_site.h). The call keeps its
 * function and its argument types, so a foreign server is sent what was written. Views and indexes are stored
 * before planning, and those that can match a call have neither parameters nor sub-selects in it.
 */
#include "pg/search/planner.h"

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "pg/search/call_site.h"
#include "rewrite/rewriteManip.h"
#include "utils/lsyscache.h"

/*
 * A statement's parameters are fixed while the executor runs it. PL/pgSQL bypasses the executor for a query
 * without a FROM clause, and keeps the same call while its variables change.
 */
static bool runs_in_executor(const PlannerInfo* root) {
  ListCell* cell;

  if (root->parent_root != NULL) return true;
  foreach (cell, root->parse->rtable) {
    if (lfirst_node(RangeTblEntry, cell)->rtekind != RTE_RESULT) return true;
  }
  return false;
}

/* Drivers bind varchar[]. Casting that to text[] would copy it for each row, only to change its header. */
static Node* without_copying_cast(Node* argument) {
  const ArrayCoerceExpr* cast = (const ArrayCoerceExpr*)argument;

  if (!IsA(argument, ArrayCoerceExpr) || !is_bound_parameter((Node*)cast->arg) ||
      exprType((Node*)cast->arg) != VARCHARARRAYOID || !IsA(cast->elemexpr, RelabelType) ||
      !IsA(((const RelabelType*)cast->elemexpr)->arg, CaseTestExpr)) {
    return argument;
  }
  return (Node*)makeRelabelType(cast->arg, cast->resulttype, -1, cast->resultcollid, COERCE_IMPLICIT_CAST);
}

static bool is_volatile(Oid function, void* context pg_attribute_unused()) {
  return func_volatile(function) == PROVOLATILE_VOLATILE;
}

/* True if the expression has anything but sub-selects and plain ways to combine them. */
static bool must_stay_in_place(Node* node, void* has_sub_select) {
  if (node == NULL) return false;
  switch (nodeTag(node)) {
    case T_SubLink:
      *(bool*)has_sub_select = true;
      return ((SubLink*)node)->subLinkType != ARRAY_SUBLINK && ((SubLink*)node)->subLinkType != EXPR_SUBLINK;
    case T_ArrayCoerceExpr:
      return contain_volatile_functions((Node*)((ArrayCoerceExpr*)node)->elemexpr) ||
             must_stay_in_place((Node*)((ArrayCoerceExpr*)node)->arg, has_sub_select);
    case T_Param:
      return !is_bound_parameter(node);
    case T_ArrayExpr:
    case T_CoalesceExpr:
    case T_CoerceViaIO:
    case T_Const:
    case T_FuncExpr:
    case T_List:
    case T_OpExpr:
    case T_RelabelType:
      return check_functions_in_node(node, is_volatile, NULL) ||
             expression_tree_walker(node, must_stay_in_place, has_sub_select);
    default:
      return true;
  }
}

static bool is_row_independent_sub_select(Node* argument) {
  bool has_sub_select = false;

  return !must_stay_in_place(argument, &has_sub_select) && has_sub_select &&
         !expression_returns_set(argument) && !contain_vars_of_level(argument, 0);
}

/* Gives (SELECT rk_stamp(array)), which the executor evaluates just as often as the sub-selects within. */
static Node* stamped(Node* array, Oid caller) {
  Oid stamp = helper_function(caller, "rk_stamp", 1, (Oid[]){ANYARRAYOID});
  Query* query = makeNode(Query);
  SubLink* link = makeNode(SubLink);
  Oid collation = exprCollation(array);
  Expr* call;

  if (!OidIsValid(stamp)) return array;
  array = copyObjectImpl(array);
  IncrementVarSublevelsUp(array, 1, 0);
  call = (Expr*)makeFuncExpr(stamp, exprType(array), list_make1(array), collation, collation,
                             COERCE_EXPLICIT_CALL);
  query->commandType = CMD_SELECT;
  query->canSetTag = true;
  query->hasSubLinks = true;
  query->jointree = makeFromExpr(NIL, NULL);
  query->targetList = list_make1(makeTargetEntry(call, 1, pstrdup("rk_stamp"), false));
  link->subLinkType = EXPR_SUBLINK;
  link->subselect = (Node*)query;
  link->location = -1;
  return (Node*)link;
}

Node* rewrite_call(const SupportRequestSimplify* request) {
  FuncExpr* call;
  List* arguments = NIL;
  bool has_parameter = false;
  bool has_stamp = false;
  ListCell* cell;

  if (request->root == NULL || request->root->parse == NULL || !runs_in_executor(request->root)) return NULL;
  foreach (cell, request->fcall->args) {
    Node* argument = lfirst(cell);

    if (foreach_current_index(cell) > 0) {
      argument = without_copying_cast(argument);
      has_parameter |= is_bound_parameter(argument);
      if (type_is_array(exprType(argument)) && is_row_independent_sub_select(argument)) {
        argument = stamped(argument, request->fcall->funcid);
        has_stamp = true;
      }
    }
    arguments = lappend(arguments, argument);
  }
  if (!has_parameter && !has_stamp) return NULL;
  call = makeNode(FuncExpr);
  *call = *request->fcall;
  call->args = arguments;
  call->funcformat = PARAMETERS_ARE_FIXED;
  return (Node*)call;
}
