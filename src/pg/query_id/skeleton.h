/*
 * A query's text without its simple constants, which is far cheaper to hash than the query is to normalize:
 *
 *   SELECT a FROM t WHERE b = 42 AND c = 'x y' AND d = -1
 *                             ^^          ^^^             holes
 *
 * The server has told where the constants begin. Any that is not plainly a number or a string stays.
 */
#ifndef RK_PG_QUERY_ID_SKELETON_H
#define RK_PG_QUERY_ID_SKELETON_H

#include "pg/bridge.h"

#include "pg/compat.h"

#define RK_SKELETON_MAX_BYTES 8192
#define RK_SKELETON_MAX_HOLES 32

typedef struct RkSkeleton {
  rk_bytes text;
  int hole_count;
  struct {
    int begin;
    int end;
  } holes[RK_SKELETON_MAX_HOLES]; /* Offsets in `text`, in order. */
} RkSkeleton;

/* `text` is a part of `source`. False if it is too long, or has too many constants. */
extern bool rk_find_skeleton(rk_bytes text, const char* source, const JumbleState* constants,
                             RkSkeleton* skeleton);

extern uint64_t rk_hash_skeleton(const RkSkeleton* skeleton, uint64_t seed);

/* Copies the text to `buffer`, with another number of one digit in place of each that is a hole. */
extern rk_bytes rk_text_with_other_numbers(const RkSkeleton* skeleton, char buffer[RK_SKELETON_MAX_BYTES]);

#endif
