/* What a call needs to know of a table or an index. Reading the catalog each time would cost more than all
 * the rest. */
#ifndef RK_PG_STATS_CALLS_RELATIONS_H
#define RK_PG_STATS_CALLS_RELATIONS_H

#include "pg/bridge.h"

typedef struct RkRelation {
  Oid oid;
  char status; /* The hash table's. */
  bool is_partition;
  bool has_partitions; /* Which have taken its name. */
  Oid schema;
  uint64_t generation;
  uint64_t name_hash;
  NameData name; /* A partition has that of the table or index at the top. */
  NameData schema_name;
} RkRelation;

/* Call once, while the library is preloaded. */
extern void rk_watch_relations(void);

/* Valid until the next call. One that is gone has empty names. */
extern const RkRelation* rk_relation(Oid oid);

#endif
