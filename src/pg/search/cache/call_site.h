/*
 * What one call in a query remembers from row to row. Comparing a whole array with the last one is always
 * right, but takes time in its size. These are known to be unchanged at once:
 * - a constant;
 * - a bound parameter, if the planner marked the call (see rewrite.c);
 * - an array with a stamp that this call has seen;
 * - a stored value with a TOAST pointer that this call has seen, or with the same compressed bytes;
 * - a matcher with the same digest.
 */
#ifndef RK_PG_SEARCH_CALL_SITE_H
#define RK_PG_SEARCH_CALL_SITE_H

#include "pg/search/cache/prepared.h"

#include "pg/search/cache/stamp.h"
#include "utils/hsearch.h"

/* How the list that a memo holds last arrived. */
typedef struct Proofs {
  bool is_fixed;
  bool has_stamp;
  ArrayStamp stamp;
  uint64 toast_id; /* 0 for none. */
  struct varlena* compressed;
} Proofs;

typedef struct ArgumentMemo {
  PreparedList* prepared;
  Proofs proofs;
  HTAB*
      stored_lists; /* Earlier lists by their TOAST pointers or stamps, once there has been more than one. */
  uint64 newest_serial;
  uint64 reread_bytes; /* Of large lists that came again without a proof. */
} ArgumentMemo;

typedef struct CallSite {
  ArgumentMemo memos[LIST_USES];
  CaseRules case_rules; /* Set with the first LOWERED_NEEDLES. */
  void* row_source;     /* For a set-returning function. */
  MemoryContextCallback on_reset;
} CallSite;

/* Refuses a nondeterministic collation, except for a matcher, which has its own rules. */
extern CallSite* new_call_site(FunctionCallInfo fcinfo, ListUse first_use);

static inline CallSite* call_site(FunctionCallInfo fcinfo, ListUse use) {
  return likely(fcinfo->flinfo->fn_extra != NULL) ? fcinfo->flinfo->fn_extra : new_call_site(fcinfo, use);
}

extern const PreparedList* refresh_list_argument(FunctionCallInfo fcinfo, int argument, ListUse use);

/* Both results are valid until the site's next call for the same use. */
static inline const PreparedList* list_argument(FunctionCallInfo fcinfo, int argument, ListUse use) {
  const ArgumentMemo* memo = &call_site(fcinfo, use)->memos[use];

  return likely(memo->proofs.is_fixed) ? memo->prepared : refresh_list_argument(fcinfo, argument, use);
}

extern const PreparedList* single_needle_argument(FunctionCallInfo fcinfo, int argument, bool is_binary);

#endif
