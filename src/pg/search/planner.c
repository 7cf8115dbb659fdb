#include "pg/search/planner.h"

#include "access/htup_details.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

static bool may_execute(Oid function) {
#if PG_VERSION_NUM >= 160000
  return object_aclcheck(ProcedureRelationId, function, GetUserId(), ACL_EXECUTE) == ACLCHECK_OK;
#else
  return pg_proc_aclcheck(function, GetUserId(), ACL_EXECUTE) == ACLCHECK_OK;
#endif
}

/* By exact signature and no search path. Only a superuser can put a C function in its place. */
Oid helper_function(Oid sibling, const char* name, int argument_count, const Oid* argument_types) {
  HeapTuple tuple = SearchSysCache3(PROCNAMEARGSNSP, PointerGetDatum(name),
                                    PointerGetDatum(buildoidvector(argument_types, argument_count)),
                                    ObjectIdGetDatum(get_func_namespace(sibling)));
  Form_pg_proc row;
  Oid function;

  if (!HeapTupleIsValid(tuple)) return InvalidOid;
  row = (Form_pg_proc)GETSTRUCT(tuple);
  function = row->prolang == ClanguageId ? row->oid : InvalidOid;
  ReleaseSysCache(tuple);
  return OidIsValid(function) && may_execute(function) ? function : InvalidOid;
}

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
