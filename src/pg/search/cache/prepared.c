#include "pg/search/cache/prepared.h"

#include "abi/internal/matcher.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "rk_fingerprint/hash.h"
#include "utils/memutils.h"

static void free_compiled(void* argument) {
  const PreparedList* prepared = argument;

  rk_needles_free(prepared->needles);
  rk_matcher_free(prepared->matcher);
}

/* It is built below the current context, so that an error before cache_insert frees it. */
static PreparedList* new_prepared(const PackedStrings* packed, ListUse use, uint64 hash) {
  MemoryContext context = AllocSetContextCreate(CurrentMemoryContext, "prepared list", ALLOCSET_SMALL_SIZES);
  MemoryContext caller_context = MemoryContextSwitchTo(context);
  PreparedList* prepared = palloc0(sizeof(PreparedList));

  prepared->entry.hash = hash;
  prepared->entry.context = context;
  prepared->use = use;
  prepared->on_delete = (MemoryContextCallback){.func = free_compiled, .arg = prepared};
  MemoryContextRegisterResetCallback(context, &prepared->on_delete);
  prepared->packed = copy_packed(packed);
  prepared->elements = unpack_strings(&prepared->packed);
  MemoryContextSwitchTo(caller_context);
  return prepared;
}

static PreparedList* cached(PreparedList* prepared) {
  if (prepared->use != REPLACEMENTS)
    elog(DEBUG1, "rk_fingerprint compiled %d needles", prepared->packed.count);
  cache_insert(&prepared->entry, prepared->use != MATCHER);
  return prepared;
}

static PreparedList* acquired(CacheEntry* entry) {
  cache_acquire(entry);
  return (PreparedList*)entry;
}

static void compile_lowered(PreparedList* prepared, const CaseRules* rules, rk_encoding encoding) {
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

PreparedList* acquire_array(const PackedStrings* packed, ListUse use, const CaseRules* rules) {
  Oid collation = use == LOWERED_NEEDLES ? rules->collation : InvalidOid;
  rk_encoding encoding = packed->is_binary ? RK_ENCODING_SINGLE_BYTE : rk_database_encoding();
  PreparedList* prepared;
  uint64_t hash;

  check_list_length(packed->count, use == REPLACEMENTS ? "replacements" : "needles");
  rk_check(rk_hash(packed->data, &rk_server, &hash));
  for (CacheEntry* entry = cache_bucket(hash); entry != NULL; entry = entry->next_in_bucket) {
    prepared = (PreparedList*)entry;
    if (entry->hash == hash && prepared->use == use && prepared->collation == collation &&
        packed_equal(&prepared->packed, packed)) {
      return acquired(entry);
    }
  }
  prepared = new_prepared(packed, use, hash);
  prepared->collation = collation;
  if (use == EXACT_NEEDLES) {
    rk_check(rk_needles_compile(prepared->elements, NULL, packed->count, encoding, &rk_server,
                                &prepared->needles));
  } else if (use == LOWERED_NEEDLES) {
    compile_lowered(prepared, rules, encoding);
  }
  return cached(prepared);
}

PreparedList* acquire_matcher(Datum matcher, const MatcherHeader* header) {
  rk_matcher_options options = {header->ignore_case, header->match, GetDatabaseEncodingName()};
  MatcherHeader checked;
  PackedStrings needles;
  PreparedList* prepared;
  uint64 hash;

  memcpy(&hash, header->digest, sizeof hash);
  for (CacheEntry* entry = cache_bucket(hash); entry != NULL; entry = entry->next_in_bucket) {
    if (is_matcher_of((PreparedList*)entry, header)) return acquired(entry);
  }
  needles = open_matcher(matcher, &checked);
  prepared = new_prepared(&needles, MATCHER, hash);
  prepared->header = checked;
  rk_check(rk_matcher_open(prepared->elements, checked.count, prepared->elements + checked.count,
                           needles.count - checked.count, options, &rk_server, &prepared->matcher));
  return cached(prepared);
}

PreparedList* acquire_again(uint64 hash, uint64 serial) {
  for (CacheEntry* entry = cache_bucket(hash); entry != NULL; entry = entry->next_in_bucket) {
    if (entry->serial == serial) return acquired(entry);
  }
  return NULL;
}

/* Measured now, since a search may have made it grow. */
void release_prepared(PreparedList* prepared) {
  cache_release(&prepared->entry, MemoryContextMemAllocated(prepared->entry.context, false) +
                                      (prepared->needles != NULL ? rk_needles_memory(prepared->needles) : 0) +
                                      (prepared->matcher != NULL ? rk_matcher_memory(prepared->matcher) : 0));
}
