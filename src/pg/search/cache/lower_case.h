/* ILIKE compares the lower() of both sides, so ignoring case is an exact search in lowered text. */
#ifndef RK_PG_SEARCH_LOWER_CASE_H
#define RK_PG_SEARCH_LOWER_CASE_H

#include "pg/bridge.h"

typedef struct CaseRules {
  Oid collation;
  bool ascii_is_plain; /* Not so in Turkish, where I becomes a dotless i. */
} CaseRules;

extern CaseRules case_rules(Oid collation);

/* The result is in `scratch` if it fits and the text is ASCII, and otherwise in the current memory context.
 */
extern rk_bytes lower_case(const CaseRules* rules, rk_bytes text, char* scratch, size_t scratch_size);

#endif
