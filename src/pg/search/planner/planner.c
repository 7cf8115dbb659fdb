/* The planner's entry points. Each kind of request has a file of its own. */
#include "pg/bridge.h"

#include "pg/search/planner/estimates.h"
#include "pg/search/planner/rewrite.h"
#include "pg/search/planner/trigram.h"

PG_FUNCTION_INFO_V1(pg_rk_search_support);
Datum pg_rk_search_support(PG_FUNCTION_ARGS) {
  Node* request = (Node*)PG_GETARG_POINTER(0);

  if (IsA(request, SupportRequestSimplify)) PG_RETURN_POINTER(rewrite_call((SupportRequestSimplify*)request));
  if (IsA(request, SupportRequestSelectivity)) {
    SupportRequestSelectivity* estimate = (SupportRequestSelectivity*)request;

    estimate->selectivity = estimate_selectivity(estimate);
    PG_RETURN_POINTER(request);
  }
  if (IsA(request, SupportRequestCost)) {
    SupportRequestCost* estimate = (SupportRequestCost*)request;

    estimate->startup = 0;
    estimate->per_tuple = estimate_row_cost(estimate);
    PG_RETURN_POINTER(request);
  }
  PG_RETURN_POINTER(NULL);
}

/* Of the family, only rk_contains_any can be answered from an index. */
PG_FUNCTION_INFO_V1(pg_rk_contains_any_support);
Datum pg_rk_contains_any_support(PG_FUNCTION_ARGS) {
  Node* request = (Node*)PG_GETARG_POINTER(0);

  if (!IsA(request, SupportRequestIndexCondition)) return pg_rk_search_support(fcinfo);
  PG_RETURN_POINTER(trigram_conditions((SupportRequestIndexCondition*)request));
}
