#include "pg/search/call_site.h"

#include "pg/search/list_expression.h"
#include "utils/lsyscache.h"

static void release_site(void* argument) {
  CallSite* site = argument;

  for (int use = 0; use < ARRAY_USES; use++) {
    if (site->memos[use].prepared != NULL) release_prepared(site->memos[use].prepared);
  }
}

CallSite* new_call_site(FunctionCallInfo fcinfo) {
  Oid collation = PG_GET_COLLATION();
  CallSite* site;

  if (OidIsValid(collation) && !get_collation_isdeterministic(collation)) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("nondeterministic collations are not supported for LIKE"),
            errdetail("Function %s searches as LIKE does.", get_func_name(fcinfo->flinfo->fn_oid)),
            errhint("Use the COLLATE clause to set a deterministic collation."));
  }
  site = MemoryContextAllocZero(fcinfo->flinfo->fn_mcxt, sizeof(CallSite));
  site->on_reset = (MemoryContextCallback){.func = release_site, .arg = site};
  MemoryContextRegisterResetCallback(fcinfo->flinfo->fn_mcxt, &site->on_reset);
  fcinfo->flinfo->fn_extra = site;
  return site;
}

/* Not get_fn_expr_arg_stable: it also says yes to a PL/pgSQL variable, which changes between calls. */
static bool argument_is_fixed(FunctionCallInfo fcinfo, int argument) {
  const FuncExpr* call = (const FuncExpr*)fcinfo->flinfo->fn_expr;
  const Node* expression;

  if (call == NULL || !IsA(call, FuncExpr) || call->funcid != fcinfo->flinfo->fn_oid) return false;
  expression = list_nth(call->args, argument);
  return IsA(expression, Const) || (call->funcformat == MARKED_BY_PLANNER && is_bound_parameter(expression));
}

/* Makes the memo hold these contents, and know nothing else of them. An error leaves it empty. */
static void hold_contents(FunctionCallInfo fcinfo, ArrayUse use, const PackedStrings* packed) {
  CallSite* site = call_site(fcinfo);
  ArgumentMemo* memo = &site->memos[use];

  if (memo->toasted != NULL) pfree(memo->toasted);
  *memo = (ArgumentMemo){.prepared = memo->prepared};
  if (memo->prepared != NULL) {
    if (packed_equal(&memo->prepared->packed, packed)) return;
    release_prepared(memo->prepared);
    memo->prepared = NULL;
  }
  if (use == LOWERED_NEEDLES && !OidIsValid(site->case_rules.collation)) {
    site->case_rules = case_rules(PG_GET_COLLATION());
  }
  memo->prepared = acquire_prepared(packed, use, &site->case_rules);
}

const PreparedArray* refresh_array_argument(FunctionCallInfo fcinfo, int argument, ArrayUse use) {
  ArgumentMemo* memo = &call_site(fcinfo)->memos[use];
  struct varlena* given = PG_GETARG_RAW_VARLENA_P(argument);
  bool is_toasted = VARATT_IS_EXTERNAL_ONDISK(given) || VARATT_IS_COMPRESSED(given);
  size_t given_size = VARSIZE_ANY(given);
  ArrayType* array;
  const void* stamp;
  PackedStrings packed;

  if (is_toasted && memo->toasted != NULL && VARSIZE_ANY(memo->toasted) == given_size &&
      memcmp(memo->toasted, given, given_size) == 0) {
    return memo->prepared;
  }
  array = PG_GETARG_ARRAYTYPE_P(argument);
  stamp = stamp_of(array);
  if (is_toasted || stamp == NULL || !memo->has_stamp ||
      memcmp(stamp, &memo->stamp, sizeof(ArrayStamp)) != 0) {
    packed = packed_array(array);
    hold_contents(fcinfo, use, &packed);
    memo->is_fixed = argument_is_fixed(fcinfo, argument);
    memo->has_stamp = stamp != NULL;
    if (stamp != NULL) memcpy(&memo->stamp, stamp, sizeof(ArrayStamp));
    if (is_toasted)
      memo->toasted = memcpy(MemoryContextAlloc(fcinfo->flinfo->fn_mcxt, given_size), given, given_size);
  }
  PG_FREE_IF_COPY(array, argument);
  return memo->prepared;
}

const PreparedArray* single_needle_argument(FunctionCallInfo fcinfo, int argument, bool is_binary) {
  ArgumentMemo* memo = &call_site(fcinfo)->memos[EXACT_NEEDLES];

  if (!memo->is_fixed) {
    PackedStrings packed = packed_single(RK_GETARG_BYTES(argument), is_binary);

    hold_contents(fcinfo, EXACT_NEEDLES, &packed);
    memo->is_fixed = argument_is_fixed(fcinfo, argument);
  }
  return memo->prepared;
}
