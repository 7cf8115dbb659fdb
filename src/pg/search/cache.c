#include "pg/search/cache.h"

#include "miscadmin.h"
#include "utils/memutils.h"

static MemoryContext cache_context = NULL;
static dlist_head most_recent_first = DLIST_STATIC_INIT(most_recent_first);
static int idle_arrays = 0;
static size_t idle_bytes = 0;

static void free_needles(void* prepared) { rk_needles_free(((PreparedArray*)prepared)->needles); }

static void compile_lowered(PreparedArray* prepared, const CaseRules* rules, rk_encoding encoding) {
  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "lowered needles", ALLOCSET_DEFAULT_SIZES);
  MemoryContext caller_context = MemoryContextSwitchTo(scratch);
  int count = prepared->packed.count;
  rk_bytes* lowered = palloc(count * sizeof(rk_bytes));

  for (int i = 0; i < count; i++) {
    rk_bytes needle = prepared->elements[i];

    lowered[i] = needle.size > 0 ? lower_case(rules, needle, NULL, 0) : needle;
    CHECK_FOR_INTERRUPTS();
  }
  rk_check(rk_needles_compile(lowered, prepared->elements, count, encoding, &rk_server, &prepared->needles));
  MemoryContextSwitchTo(caller_context);
  MemoryContextDelete(scratch);
}

/* It is built below the current context, so that an error on the way frees it. */
static PreparedArray* prepare(const PackedStrings* packed, ArrayUse use, const CaseRules* rules) {
  MemoryContext context = AllocSetContextCreate(CurrentMemoryContext, "prepared array", ALLOCSET_SMALL_SIZES);
  MemoryContext caller_context = MemoryContextSwitchTo(context);
  PreparedArray* prepared = palloc0(sizeof(PreparedArray));
  rk_encoding encoding = packed->is_binary ? RK_ENCODING_SINGLE_BYTE : rk_database_encoding();

  prepared->use = use;
  prepared->context = context;
  prepared->on_delete = (MemoryContextCallback){.func = free_needles, .arg = prepared};
  MemoryContextRegisterResetCallback(context, &prepared->on_delete);
  prepared->packed = copy_packed(packed);
  prepared->elements = unpack_strings(&prepared->packed);
  if (use == EXACT_NEEDLES) {
    rk_check(rk_needles_compile(prepared->elements, NULL, packed->count, encoding, &rk_server,
                                &prepared->needles));
  } else if (use == LOWERED_NEEDLES) {
    compile_lowered(prepared, rules, encoding);
  }
  MemoryContextSwitchTo(caller_context);
  if (use != REPLACEMENTS) elog(DEBUG1, "rk_fingerprint compiled %d needles", packed->count);
  return prepared;
}

static void leave_idle(const PreparedArray* prepared) {
  idle_arrays--;
  idle_bytes -= prepared->idle_bytes;
}

PreparedArray* acquire_prepared(const PackedStrings* packed, ArrayUse use, const CaseRules* rules) {
  Oid collation = use == LOWERED_NEEDLES ? rules->collation : InvalidOid;
  PreparedArray* prepared;
  dlist_iter iter;

  if (packed->count > RK_MAX_NEEDLES) {
    ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
            errmsg("%d %s exceed the limit of %d", packed->count,
                   use == REPLACEMENTS ? "replacements" : "needles", RK_MAX_NEEDLES));
  }
  dlist_foreach (iter, &most_recent_first) {
    prepared = dlist_container(PreparedArray, by_recency, iter.cur);
    if (prepared->use == use && prepared->collation == collation && packed_equal(&prepared->packed, packed)) {
      if (prepared->users++ == 0) leave_idle(prepared);
      return prepared;
    }
  }
  if (cache_context == NULL) {
    cache_context =
        AllocSetContextCreate(TopMemoryContext, "rk_fingerprint needle cache", ALLOCSET_SMALL_SIZES);
  }
  prepared = prepare(packed, use, rules);
  prepared->collation = collation;
  prepared->users = 1;
  MemoryContextSetParent(prepared->context, cache_context);
  dlist_push_head(&most_recent_first, &prepared->by_recency);
  return prepared;
}

static void evict(PreparedArray* prepared) {
  leave_idle(prepared);
  dlist_delete(&prepared->by_recency);
  MemoryContextDelete(prepared->context);
}

void release_prepared(PreparedArray* prepared) {
  if (--prepared->users > 0) return;
  /* Measured now, since a search may have made the set grow. */
  prepared->idle_bytes = MemoryContextMemAllocated(prepared->context, true) +
                         (prepared->needles != NULL ? rk_needles_memory(prepared->needles) : 0);
  idle_arrays++;
  idle_bytes += prepared->idle_bytes;
  dlist_move_head(&most_recent_first, &prepared->by_recency);
  if (prepared->idle_bytes > MAX_IDLE_BYTES) evict(prepared);
  for (dlist_node* node = most_recent_first.head.prev;
       idle_arrays > MAX_IDLE_ARRAYS || idle_bytes > MAX_IDLE_BYTES;) {
    PreparedArray* oldest = dlist_container(PreparedArray, by_recency, node);

    node = node->prev;
    if (oldest->users == 0) evict(oldest);
  }
}
