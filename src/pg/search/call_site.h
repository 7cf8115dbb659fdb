/*
 * What one call in a query remembers from row to row. Comparing a whole array with the last one is always
 * right, but takes time in its size. These are known to be unchanged at once:
 * - a constant;
 * - a bound parameter, if the planner marked the call (see rewrite.c);
 * - a stamped result of a sub-select;
 * - a stored value with the same TOAST pointer, or the same compressed bytes.
 */
#ifndef RK_PG_SEARCH_CALL_SITE_H
#define RK_PG_SEARCH_CALL_SITE_H

#include "pg/search/cache.h"

#include "pg/search/stamp.h"

typedef struct ArgumentMemo {
  PreparedArray* prepared;
  bool is_fixed;
  bool has_stamp;
  ArrayStamp stamp;
  struct varlena* toasted;
} ArgumentMemo;

typedef struct CallSite {
  ArgumentMemo memos[ARRAY_USES];
  CaseRules case_rules; /* Set with the first LOWERED_NEEDLES. */
  void* row_source;     /* For a set-returning function. */
  MemoryContextCallback on_reset;
} CallSite;

/* Refuses a nondeterministic collation. */
extern CallSite* new_call_site(FunctionCallInfo fcinfo);

static inline CallSite* call_site(FunctionCallInfo fcinfo) {
  return likely(fcinfo->flinfo->fn_extra != NULL) ? fcinfo->flinfo->fn_extra : new_call_site(fcinfo);
}

extern const PreparedArray* refresh_array_argument(FunctionCallInfo fcinfo, int argument, ArrayUse use);

/* Both results are valid until the site's next call for the same use. */
static inline const PreparedArray* array_argument(FunctionCallInfo fcinfo, int argument, ArrayUse use) {
  const ArgumentMemo* memo = &call_site(fcinfo)->memos[use];

  return likely(memo->is_fixed) ? memo->prepared : refresh_array_argument(fcinfo, argument, use);
}

extern const PreparedArray* single_needle_argument(FunctionCallInfo fcinfo, int argument, bool is_binary);

#endif
