/* What the planner can tell about the expression that gives a search its list. */
#ifndef RK_PG_SEARCH_LIST_EXPRESSION_H
#define RK_PG_SEARCH_LIST_EXPRESSION_H

#include "pg/bridge.h"

#include "nodes/pathnodes.h"

typedef struct ListExpression {
  /* It has no column of this query and nothing volatile, outside its sub-selects. The rest hold only then. */
  bool is_row_independent;
  bool has_sub_select;
  /* It has a call or cast outside its sub-selects, and so may raise an error. */
  bool computes;
  bool calls_stable_function; /* Outside its sub-selects. */
} ListExpression;

extern ListExpression examine_list(Node* expression);

/* Whether a row-independent expression reads nothing of an outer query either. */
extern bool is_fixed_for_execution(const PlannerInfo* root, Node* expression);

/* Whether this is a statement's parameter, perhaps relabelled. */
extern bool is_bound_parameter(const Node* expression);

/* Whether the cast changes only the name of the elements' type, as from varchar[] to text[]. */
extern bool only_relabels(const ArrayCoerceExpr* cast);

#endif
