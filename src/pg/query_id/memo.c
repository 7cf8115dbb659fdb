/*
 * Knows `... WHERE id = 2` after `... WHERE id = 1`, by their skeleton, and so saves even the normalizing.
 * For any other text the core has a memo of its own, which saves the folds.
 */
#include "pg/query_id/memo.h"

#include "rk_fingerprint/sql.h"

/* Other folds act on normalized text. This one reads it as written: to it `@a` is a value, and `@ a` is not.
 */
#define FOLDS_OF_SHAPE RK_FOLD_TEMPLATES

/* 64 KB in each process, of which only the pages in use take memory. */
#define SET_BITS 10
#define WAYS 4

/* What an entry holds in place of a fingerprint, which is below 2^61. */
#define UNKNOWN 0
#define MET_ONCE PG_UINT64_MAX
#define NUMBERS_MATTER (PG_UINT64_MAX - 1)

typedef struct Entry {
  uint64_t key;
  uint64_t fingerprint;
} Entry;

/* In each set, the entry that was used last comes first. */
static Entry sets[1 << SET_BITS][WAYS];

/* For a new key, takes the place of the entry that was used longest ago. */
static uint64_t* look_up(uint64_t key) {
  Entry* set = sets[key >> (64 - SET_BITS)];
  Entry entry = {key, UNKNOWN};
  int way = 0;

  while (way < WAYS - 1 && set[way].key != key) way++;
  if (set[way].key == key) entry = set[way];
  for (; way > 0; way--) set[way] = set[way - 1];
  set[0] = entry;
  return &set[0].fingerprint;
}

static rk_status shape_of(rk_bytes query, uint32_t folds, uint64_t* shape) {
  return rk_fingerprint(query, folds & FOLDS_OF_SHAPE, &rk_server, shape);
}

/*
 * In `bpchar(5)` the server sees a call with a constant, and normalized text a type whose length stays. Only
 * small integers ever stay, so putting in others shows whether any place in the skeleton keeps its number.
 */
static pg_noinline rk_status check_numbers(const RkSkeleton* skeleton, uint32_t folds, bool* numbers_matter) {
  char buffer[RK_SKELETON_MAX_BYTES];
  uint64_t shape = 0;
  uint64_t other_shape = 0;
  rk_status status = shape_of(skeleton->text, folds, &shape);

  if (status == RK_OK) status = shape_of(rk_text_with_other_numbers(skeleton, buffer), folds, &other_shape);
  *numbers_matter = other_shape != shape;
  return status;
}

rk_status rk_memoized_fingerprint(rk_bytes query, const RkSkeleton* skeleton, uint32_t folds,
                                  uint64_t* fingerprint) {
  uint64_t* known = skeleton != NULL ? look_up(rk_hash_skeleton(skeleton, folds)) : NULL;
  bool numbers_matter;
  rk_status status;

  if (known != NULL && *known != UNKNOWN && *known < NUMBERS_MATTER) {
    *fingerprint = *known;
    return RK_OK;
  }
  status = rk_fingerprint(query, folds, &rk_server, fingerprint);
  if (status != RK_OK || known == NULL || *known == NUMBERS_MATTER) return status;
  /* A text that never comes again, as with a trace id in a comment, is not worth the check. */
  if (*known == UNKNOWN) {
    *known = MET_ONCE;
    return RK_OK;
  }
  status = check_numbers(skeleton, folds, &numbers_matter);
  if (status == RK_OK) *known = numbers_matter ? NUMBERS_MATTER : *fingerprint;
  return status;
}
