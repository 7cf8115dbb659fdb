#include "pg/search/cache/list_expression.h"

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"

bool is_bound_parameter(const Node* expression) {
  while (IsA(expression, RelabelType)) expression = (const Node*)((const RelabelType*)expression)->arg;
  return IsA(expression, Param) && ((const Param*)expression)->paramkind == PARAM_EXTERN;
}

bool only_relabels(const ArrayCoerceExpr* cast) {
  return IsA(cast->elemexpr, RelabelType) && IsA(((const RelabelType*)cast->elemexpr)->arg, CaseTestExpr);
}

static bool is_volatile(Oid function, void* list) {
  const char volatility = func_volatile(function);

  ((ListExpression*)list)->calls_stable_function |= volatility == PROVOLATILE_STABLE;
  return volatility == PROVOLATILE_VOLATILE;
}

/* True if the expression has anything but sub-selects, parameters and plain ways to combine them. */
static bool may_vary(Node* node, void* context) {
  ListExpression* list = context;

  if (node == NULL) return false;
  switch (nodeTag(node)) {
    case T_SubLink:
      list->has_sub_select = true;
      return ((SubLink*)node)->subLinkType != ARRAY_SUBLINK && ((SubLink*)node)->subLinkType != EXPR_SUBLINK;
    case T_ArrayCoerceExpr:
      list->computes |= !only_relabels((ArrayCoerceExpr*)node);
      list->calls_stable_function |= contain_mutable_functions((Node*)((ArrayCoerceExpr*)node)->elemexpr);
      return contain_volatile_functions((Node*)((ArrayCoerceExpr*)node)->elemexpr) ||
             may_vary((Node*)((ArrayCoerceExpr*)node)->arg, list);
    case T_Param:
      return !is_bound_parameter(node);
    case T_ArrayExpr:
      list->computes |= ((ArrayExpr*)node)->multidims;
      break;
    case T_CoerceViaIO:
      list->computes = true;
      /* array_in is called stable only for the sake of other elements. */
      if (exprType(node) == TEXTARRAYOID && exprType((Node*)((CoerceViaIO*)node)->arg) == TEXTOID)
        return expression_tree_walker(node, may_vary, list);
      break;
    case T_FuncExpr:
    case T_OpExpr:
      list->computes = true;
      break;
    case T_CoalesceExpr:
    case T_Const:
    case T_List:
    case T_RelabelType:
      break;
    default:
      return true;
  }
  return check_functions_in_node(node, is_volatile, list) || expression_tree_walker(node, may_vary, list);
}

ListExpression examine_list(Node* expression) {
  ListExpression list = {0};

  list.is_row_independent = !may_vary(expression, &list) && !expression_returns_set(expression) &&
                            !contain_vars_of_level(expression, 0);
  return list;
}

typedef struct Nesting {
  Index depth; /* Of sub-selects within the expression. */
  bool outer_ctes_are_fixed;
} Nesting;

static bool reads_outside(Node* node, void* context) {
  Nesting* nesting = context;

  if (node == NULL) return false;
  switch (nodeTag(node)) {
    case T_Var:
      return ((Var*)node)->varlevelsup >= nesting->depth;
    case T_Param:
      return ((Param*)node)->paramkind == PARAM_EXEC;
    case T_Aggref:
      if (((Aggref*)node)->agglevelsup >= nesting->depth) return true;
      break;
    case T_RangeTblEntry:
      return ((RangeTblEntry*)node)->rtekind == RTE_CTE && !nesting->outer_ctes_are_fixed &&
             ((RangeTblEntry*)node)->ctelevelsup >= nesting->depth;
    case T_Query:
      return query_tree_walker((Query*)node, reads_outside,
                               (&(Nesting){nesting->depth + 1, nesting->outer_ctes_are_fixed}),
                               QTW_EXAMINE_RTES_BEFORE);
#if PG_VERSION_NUM >= 170000
    case T_MergeSupportFunc:
#endif
#if PG_VERSION_NUM >= 180000
    case T_ReturningExpr:
#endif
    case T_GroupingFunc:
    case T_PlaceHolderVar:
      return true;
    default:
      break;
  }
  return expression_tree_walker(node, reads_outside, nesting);
}

/* Below the top level, a WITH query may be recursive or read an outer row. */
bool is_fixed_for_execution(const PlannerInfo* root, Node* expression) {
  return !reads_outside(expression, &(Nesting){0, root->parent_root == NULL});
}
