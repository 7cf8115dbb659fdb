#include "pg/search/cache/call_site.h"

#include "access/detoast.h"
#include "access/parallel.h"
#include "access/xact.h"
#include "pg/search/cache/list_expression.h"
#include "utils/lsyscache.h"

/* Past this a call forgets them all, so that a scan of ever new lists takes no more memory. */
#define MAX_STORED_LISTS 100000

#define MIN_NOTED_LIST_BYTES (16 * 1024)
#define NOTED_REREAD_BYTES (UINT64CONST(1) << 29)

#define PREFETCHED_LINES 5
#define CACHE_LINE_BYTES 64

typedef struct StoredList {
  ArrayStamp key; /* For a TOAST pointer, only the serial number is set. */
  uint64 hash;
  uint64 serial;
  const char* last_places[2]; /* Of the list and its engine. Only prefetched, since both may be gone. */
} StoredList;

static void release_site(void* argument) {
  CallSite* site = argument;

  for (int use = 0; use < LIST_USES; use++) {
    if (site->memos[use].prepared != NULL) release_prepared(site->memos[use].prepared);
  }
}

CallSite* new_call_site(FunctionCallInfo fcinfo, ListUse first_use) {
  Oid collation = PG_GET_COLLATION();
  CallSite* site;

  if (first_use != MATCHER && OidIsValid(collation) && !get_collation_isdeterministic(collation)) {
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

static void forget_proofs(ArgumentMemo* memo) {
  if (memo->proofs.compressed != NULL) pfree(memo->proofs.compressed);
  memo->proofs = (Proofs){0};
}

static void release_list(ArgumentMemo* memo) {
  if (memo->prepared != NULL) release_prepared(memo->prepared);
  memo->prepared = NULL;
}

/* Makes the memo hold these contents, and know nothing else of them. An error leaves it empty. */
static void hold_contents(FunctionCallInfo fcinfo, ListUse use, const PackedStrings* packed) {
  CallSite* site = call_site(fcinfo, use);
  ArgumentMemo* memo = &site->memos[use];

  forget_proofs(memo);
  if (memo->prepared != NULL && packed_equal(&memo->prepared->packed, packed)) return;
  release_list(memo);
  if (use == LOWERED_NEEDLES && !OidIsValid(site->case_rules.collation)) {
    site->case_rules = case_rules(PG_GET_COLLATION());
  }
  memo->prepared = acquire_array(packed, use, &site->case_rules);
}

/*
 * A value in a TOAST table never changes, and a new one gets a new number, after a rollback too. Numbers do
 * wrap around, so they are trusted only for the life of a call site, which ends with its transaction.
 */
static uint64 toast_id_of(const struct varlena* value) {
  struct varatt_external pointer;

  VARATT_EXTERNAL_GET_POINTER(pointer, value);
  return (uint64)pointer.va_toastrelid << 32 | pointer.va_valueid;
}

/* With many lists in turn each is far from the processor, and its parts would otherwise arrive one by one. */
static void prefetch_list(const StoredList* stored) {
  for (int part = 0; part < lengthof(stored->last_places); part++) {
    for (int line = 0; line < PREFETCHED_LINES; line++)
      __builtin_prefetch(stored->last_places[part] + CACHE_LINE_BYTES * line);
  }
}

static bool hold_stored_list(ArgumentMemo* memo, const ArrayStamp* key) {
  const StoredList* stored =
      memo->stored_lists != NULL ? hash_search(memo->stored_lists, key, HASH_FIND, NULL) : NULL;
  PreparedList* prepared;

  if (stored == NULL) return false;
  prefetch_list(stored);
  prepared = acquire_again(stored->hash, stored->serial);
  if (prepared == NULL) return false;
  forget_proofs(memo);
  release_list(memo);
  memo->prepared = prepared;
  return true;
}

static void remember_stored_list(ArgumentMemo* memo, const ArrayStamp* key, MemoryContext site_context) {
  const PreparedList* list = memo->prepared;
  const char* engine = list->use == MATCHER ? (const char*)list->matcher : (const char*)list->needles;
  HASHCTL sizes = {.keysize = sizeof *key, .entrysize = sizeof(StoredList), .hcxt = site_context};

  if (memo->stored_lists != NULL && hash_get_num_entries(memo->stored_lists) >= MAX_STORED_LISTS) {
    hash_destroy(memo->stored_lists);
    memo->stored_lists = NULL;
  }
  if (memo->stored_lists == NULL) {
    memo->stored_lists = hash_create("stored lists", 16, &sizes, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
  }
  *(StoredList*)hash_search(memo->stored_lists, key, HASH_ENTER, NULL) =
      (StoredList){*key, list->entry.hash, list->entry.serial, {(const char*)list, engine}};
}

/* Once reading the same lists again has taken about a tenth of a second. */
static void note_reading(FunctionCallInfo fcinfo, ArgumentMemo* memo, size_t bytes) {
  static TimestampTz noted_statement = 0;
  const bool is_again = memo->prepared->entry.serial <= memo->newest_serial;

  memo->newest_serial = Max(memo->newest_serial, memo->prepared->entry.serial);
  if (!is_again || bytes < MIN_NOTED_LIST_BYTES || memo->reread_bytes >= NOTED_REREAD_BYTES) return;
  memo->reread_bytes += bytes;
  if (memo->reread_bytes < NOTED_REREAD_BYTES || IsParallelWorker() ||
      noted_statement == GetCurrentStatementStartTimestamp())
    return;
  noted_statement = GetCurrentStatementStartTimestamp();
  ereport(
      NOTICE,
      errmsg("%s reads a list of %zu bytes again for each row", get_func_name(fcinfo->flinfo->fn_oid), bytes),
      errhint("Write the list as a sub-select, as in (SELECT list FROM ...), or make a matcher of it with "
              "rk_compile where it is built, and use rk_match."));
}

static void hold_array(FunctionCallInfo fcinfo, int argument, ListUse use, ArgumentMemo* memo) {
  struct varlena* given = PG_GETARG_RAW_VARLENA_P(argument);
  bool is_compressed = VARATT_IS_COMPRESSED(given);
  Proofs* proofs = &memo->proofs;
  ArrayType* array;
  const void* stamp;

  if (is_compressed && proofs->compressed != NULL && VARSIZE(proofs->compressed) == VARSIZE(given) &&
      memcmp(proofs->compressed, given, VARSIZE(given)) == 0) {
    return;
  }
  array = PG_GETARG_ARRAYTYPE_P(argument);
  stamp = stamp_of(array);
  if (is_compressed || stamp == NULL || !proofs->has_stamp ||
      memcmp(stamp, &proofs->stamp, sizeof(ArrayStamp)) != 0) {
    const bool is_first_list = memo->prepared == NULL;
    ArrayStamp key;

    if (stamp != NULL) memcpy(&key, stamp, sizeof key);
    if (is_compressed || stamp == NULL || !hold_stored_list(memo, &key)) {
      PackedStrings packed = packed_array(array);

      hold_contents(fcinfo, use, &packed);
      if (stamp == NULL) note_reading(fcinfo, memo, packed.data.size);
      if (stamp != NULL && !is_first_list) remember_stored_list(memo, &key, fcinfo->flinfo->fn_mcxt);
    }
    proofs->is_fixed = argument_is_fixed(fcinfo, argument);
    proofs->has_stamp = stamp != NULL;
    if (stamp != NULL) memcpy(&proofs->stamp, stamp, sizeof(ArrayStamp));
    if (is_compressed) {
      proofs->compressed =
          memcpy(MemoryContextAlloc(fcinfo->flinfo->fn_mcxt, VARSIZE(given)), given, VARSIZE(given));
    }
  }
  PG_FREE_IF_COPY(array, argument);
}

static void hold_matcher(FunctionCallInfo fcinfo, int argument, ArgumentMemo* memo) {
  MatcherHeader header = matcher_header(PG_GETARG_DATUM(argument));

  if (memo->prepared != NULL && is_matcher_of(memo->prepared, &header)) return;
  forget_proofs(memo);
  release_list(memo);
  memo->prepared = acquire_matcher(PG_GETARG_DATUM(argument), &header);
  memo->proofs.is_fixed = argument_is_fixed(fcinfo, argument);
}

static void hold_list(FunctionCallInfo fcinfo, int argument, ListUse use, ArgumentMemo* memo) {
  if (use == MATCHER) {
    hold_matcher(fcinfo, argument, memo);
  } else {
    hold_array(fcinfo, argument, use, memo);
  }
}

const PreparedList* refresh_list_argument(FunctionCallInfo fcinfo, int argument, ListUse use) {
  ArgumentMemo* memo = &call_site(fcinfo, use)->memos[use];
  const struct varlena* given = PG_GETARG_RAW_VARLENA_P(argument);
  uint64 toast_id = VARATT_IS_EXTERNAL_ONDISK(given) ? toast_id_of(given) : 0;
  bool is_first_list = memo->prepared == NULL;

  if (toast_id == 0) {
    hold_list(fcinfo, argument, use, memo);
  } else if (toast_id != memo->proofs.toast_id) {
    const ArrayStamp key = {.serial = toast_id};

    if (!hold_stored_list(memo, &key)) {
      hold_list(fcinfo, argument, use, memo);
      if (!is_first_list) remember_stored_list(memo, &key, fcinfo->flinfo->fn_mcxt);
    }
    memo->proofs.toast_id = toast_id;
  }
  return memo->prepared;
}

const PreparedList* single_needle_argument(FunctionCallInfo fcinfo, int argument, bool is_binary) {
  ArgumentMemo* memo = &call_site(fcinfo, EXACT_NEEDLES)->memos[EXACT_NEEDLES];

  if (!memo->proofs.is_fixed) {
    PackedStrings packed = packed_single(RK_GETARG_BYTES(argument), is_binary);

    hold_contents(fcinfo, EXACT_NEEDLES, &packed);
    memo->proofs.is_fixed = argument_is_fixed(fcinfo, argument);
  }
  return memo->prepared;
}
