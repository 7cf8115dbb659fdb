#include "pg/search/planner/helper_function.h"

#include "access/htup_details.h"
#include "catalog/pg_language.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/plancache.h"
#include "utils/syscache.h"

#if PG_VERSION_NUM >= 190000
typedef SysCacheIdentifier CacheId;
#else
typedef int CacheId;
#endif

static bool may_execute(Oid role, Oid function) {
#if PG_VERSION_NUM >= 160000
  return object_aclcheck(ProcedureRelationId, function, role, ACL_EXECUTE) == ACLCHECK_OK;
#else
  return pg_proc_aclcheck(function, role, ACL_EXECUTE) == ACLCHECK_OK;
#endif
}

static void forget_plans(Datum argument pg_attribute_unused(), CacheId cache pg_attribute_unused(),
                         uint32 hash pg_attribute_unused()) {
  ResetPlanCache();
}

/* The server notices a REVOKE on a function in a plan, but not that a role has left a group. */
static void depend_on_role(PlannerInfo* root) {
  static bool watches_roles = false;

  root->glob->dependsOnRole = true;
  if (watches_roles) return;
  CacheRegisterSyscacheCallback(AUTHMEMROLEMEM, forget_plans, 0);
  CacheRegisterSyscacheCallback(AUTHOID, forget_plans, 0);
  watches_roles = true;
}

/* By exact signature and no search path. Only a superuser can put a C function in its place. */
Oid helper_function(PlannerInfo* root, Oid sibling, const char* name, int argument_count,
                    const Oid* argument_types) {
  HeapTuple tuple = SearchSysCache3(PROCNAMEARGSNSP, PointerGetDatum(name),
                                    PointerGetDatum(buildoidvector(argument_types, argument_count)),
                                    ObjectIdGetDatum(get_func_namespace(sibling)));
  Form_pg_proc row;
  Oid function;

  if (!HeapTupleIsValid(tuple)) return InvalidOid;
  row = (Form_pg_proc)GETSTRUCT(tuple);
  function = row->prolang == ClanguageId ? row->oid : InvalidOid;
  ReleaseSysCache(tuple);
  if (!OidIsValid(function) || may_execute(ACL_ID_PUBLIC, function)) return function;
  depend_on_role(root);
  return may_execute(GetUserId(), function) ? function : InvalidOid;
}
