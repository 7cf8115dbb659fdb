/*
 * call_site.h lists the proofs that a list is unchanged. This file supplies them:
 *
 *   the list is                  and becomes
 *   $1                           $1, in a call that is marked
 *   ARRAY(SELECT ...)            (SELECT rk_stamp(ARRAY(SELECT ...)))
 *   (SELECT ...)::text[]         COALESCE(rk_stamp_once(1, NULL), rk_stamp_once(1, (SELECT ...)::text[]))
 *   an aggregate in FROM or WITH a further column of that sub-query, with a stamp
 *   rk_compile($1)               likewise. A matcher needs no stamp, but should be made only once.
 *
 * The third is not moved into a sub-select like the second, since a parallel plan runs sub-selects before its
 * first row. The cast might then raise an error although it stands in a branch that is never taken.
 *
 * The call keeps its function and its argument types, so a foreign server is sent what was written. Views and
 * indexes are stored before planning, and those that can match a call have only constant lists in it.
 */
#include "pg/search/planner/rewrite.h"

#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "pg/search/cache/list_expression.h"
#include "pg/search/cache/stamp.h"
#include "pg/search/planner/helper_function.h"
#include "pg/search/planner/setting_changes.h"
#include "pg/search/planner/stamped_column.h"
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
      exprType((Node*)cast->arg) != VARCHARARRAYOID || !only_relabels(cast)) {
    return argument;
  }
  return (Node*)makeRelabelType(cast->arg, cast->resulttype, -1, cast->resultcollid, COERCE_IMPLICIT_CAST);
}

/* Gives (SELECT rk_stamp(array)), which the executor evaluates just as often as the sub-selects within. */
static Node* stamped(const SupportRequestSimplify* request, Node* array) {
  Oid stamp = helper_function(request->root, request->fcall->funcid, "rk_stamp", 1, (Oid[]){ANYARRAYOID});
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

static Expr* call_stamp_once(Oid function, int64 key, Node* list) {
  Const* key_constant =
      makeConst(INT8OID, -1, InvalidOid, sizeof(int64), Int64GetDatum(key), false, FLOAT8PASSBYVAL);

  return (Expr*)makeFuncExpr(function, exprType(list), list_make2(key_constant, list), exprCollation(list),
                             exprCollation(list), MARKED_BY_PLANNER);
}

/* The list is computed where it stands, for the first row that needs it. */
static Node* stamped_once(const SupportRequestSimplify* request, Node* list, bool is_stable) {
  static int64 last_key = 0;
  const int64 key = is_stable ? -++last_key : ++last_key;
  Oid function = helper_function(request->root, request->fcall->funcid, "rk_stamp_once", 2,
                                 (Oid[]){INT8OID, ANYELEMENTOID});
  CoalesceExpr* either = makeNode(CoalesceExpr);
  Node* null = (Node*)makeNullConst(exprType(list), -1, exprCollation(list));

  if (!OidIsValid(function)) return list;
  either->coalescetype = exprType(list);
  either->coalescecollid = exprCollation(list);
  either->args = list_make2(call_stamp_once(function, key, null), call_stamp_once(function, key, list));
  either->location = -1;
  return (Node*)either;
}

static Node* with_stamp(const SupportRequestSimplify* request, Node* argument) {
  ListExpression list = examine_list(argument);
  bool is_array = type_is_array(exprType(argument));
  bool is_matcher = !is_array && exprType(argument) != BOOLOID && exprType(argument) != TEXTOID;

  if (is_array && IsA(argument, Var)) return stamped_column(request, (Var*)argument);
  if (!list.is_row_independent || !(is_array || is_matcher)) return argument;
  /* Grouping sets need two copies of a call to stay equal, which two sub-selects never are in any case. */
  if (!list.has_sub_select && (is_array || request->root->parse->groupingSets != NIL)) return argument;
  if (!list.computes) return is_array ? stamped(request, argument) : argument;
  if (list.calls_stable_function && may_change_settings(request->root)) return argument;
  return is_fixed_for_execution(request->root, argument)
             ? stamped_once(request, argument, list.calls_stable_function)
             : argument;
}

Node* rewrite_call(const SupportRequestSimplify* request) {
  FuncExpr* call;
  List* arguments;
  bool is_rewritten = false;

  if (request->root == NULL || request->root->parse == NULL || !runs_in_executor(request->root)) return NULL;
  arguments = list_make1(linitial(request->fcall->args));
  for (int i = 1; i < list_length(request->fcall->args); i++) {
    Node* written = list_nth(request->fcall->args, i);
    Node* argument = with_stamp(request, without_copying_cast(written));

    is_rewritten |= argument != written || is_bound_parameter(argument);
    arguments = lappend(arguments, argument);
  }
  if (!is_rewritten) return NULL;
  call = makeNode(FuncExpr);
  *call = *request->fcall;
  call->args = arguments;
  call->funcformat = MARKED_BY_PLANNER;
  return (Node*)call;
}
