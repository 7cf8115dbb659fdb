#include "pg/stats/calls/relations.h"

#include "catalog/index.h"
#include "catalog/namespace.h"
#include "catalog/partition.h"
#include "catalog/pg_class.h"
#include "common/hashfn.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/syscache.h"

#include "rk_fingerprint/hash.h"

#define SH_PREFIX relations
#define SH_ELEMENT_TYPE RkRelation
#define SH_KEY_TYPE Oid
#define SH_KEY oid
#define SH_HASH_KEY(table, key) murmurhash32(key)
#define SH_EQUAL(table, left, right) ((left) == (right))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

/* The server's own cache takes many times as much for each. */
#define MAX_RELATIONS 14000

static relations_hash* known = NULL;

/* Places in `known`, by the last bits of their OIDs. An insertion can move them all. */
static const RkRelation* recent[16];

/* Raising it makes all that is known stale. Callbacks do no more than that, since they can come at any time.
 */
static uint64_t generation = 1;

static void forget_relation(Datum argument pg_attribute_unused(), Oid oid) {
  RkRelation* relation = known != NULL && OidIsValid(oid) ? relations_lookup(known, oid) : NULL;

  if (!OidIsValid(oid) || (relation != NULL && relation->has_partitions)) generation++;
  if (relation != NULL) relation->generation = 0;
}

static void forget_schemas(Datum argument pg_attribute_unused(), int cache pg_attribute_unused(),
                           uint32 hash pg_attribute_unused()) {
  generation++;
}

void rk_watch_relations(void) {
  CacheRegisterRelcacheCallback(forget_relation, 0);
  CacheRegisterSyscacheCallback(NAMESPACEOID, forget_schemas, 0);
}

static void set_name(NameData* name, char* from_catalog) {
  namestrcpy(name, from_catalog != NULL ? from_catalog : "");
  if (from_catalog != NULL) pfree(from_catalog);
}

static void take_name_of_top(RkRelation* partition) {
  List* ancestors = get_partition_ancestors(partition->oid);

  if (ancestors == NIL) return;
  partition->name = rk_relation(llast_oid(ancestors))->name;
  relations_lookup(known, llast_oid(ancestors))->has_partitions = true;
  list_free(ancestors);
}

/* An index that was made on one partition alone: days_7_kind_idx counts as days_kind_idx. */
static void name_after_table(RkRelation* index) {
  const Oid table = IndexGetRelation(index->oid, true);
  NameData own;
  char* renamed;

  if (!OidIsValid(table) || !get_rel_relispartition(table)) return;
  set_name(&own, get_rel_name(table));
  if (strncmp(NameStr(index->name), NameStr(own), strlen(NameStr(own))) != 0) return;
  renamed = psprintf("%s%s", NameStr(rk_relation(table)->name), NameStr(index->name) + strlen(NameStr(own)));
  set_name(&index->name, renamed);
}

static pg_noinline const RkRelation* read_relation(Oid oid) {
  RkRelation read = {.oid = oid, .generation = generation, .schema = get_rel_namespace(oid)};
  RkRelation* place;
  bool was_known;

  if (known == NULL) known = relations_create(TopMemoryContext, 32, NULL);
  if (known->members >= MAX_RELATIONS) relations_reset(known);
  /* Not get_namespace_name_or_temp: on 14 its "pg_temp" is a literal, which must not be freed. */
  set_name(&read.schema_name,
           isTempNamespace(read.schema) ? pstrdup("pg_temp") : get_namespace_name(read.schema));
  set_name(&read.name, get_rel_name(oid));
  read.is_partition = get_rel_relispartition(oid);
  if (read.is_partition) {
    take_name_of_top(&read);
  } else if (get_rel_relkind(oid) == RELKIND_INDEX) {
    name_after_table(&read);
  }
  (void)rk_hash(rk_cstring_bytes(NameStr(read.name)), NULL, &read.name_hash);
  place = relations_insert(known, oid, &was_known);
  memset((void*)recent, 0, sizeof(recent));
  read.status = place->status;
  *place = read;
  return place;
}

static pg_noinline const RkRelation* look_up(Oid oid) {
  const RkRelation* relation = known != NULL ? relations_lookup(known, oid) : NULL;

  if (relation == NULL || relation->generation != generation) relation = read_relation(oid);
  return recent[oid % lengthof(recent)] = relation;
}

const RkRelation* rk_relation(Oid oid) {
  const RkRelation* last = recent[oid % lengthof(recent)];

  return last != NULL && last->oid == oid && last->generation == generation ? last : look_up(oid);
}
