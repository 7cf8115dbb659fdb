/*
 * Lists that match whole words, prefixes, suffixes, domains or patterns, in any case or spelling.
 * docs/search.md defines the answers. Needles and texts must be valid in their encoding. Indexes
 * and positions count from 0, and the limits of search.h hold.
 */
#ifndef RK_FINGERPRINT_MATCHER_H
#define RK_FINGERPRINT_MATCHER_H

#include "search.h"

typedef struct rk_matcher rk_matcher;

typedef enum rk_match_mode {
  RK_MATCH_SUBSTRING = 0,
  RK_MATCH_WORD = 1,   /* With no letter, digit or underscore directly before or after it. */
  RK_MATCH_PREFIX = 2, /* At the start of the text. */
  RK_MATCH_SUFFIX = 3, /* At its end. */
  RK_MATCH_DOMAIN = 4, /* At the end of a host name, in any spelling. */
  RK_MATCH_LIKE = 5,   /* A pattern of SQL's LIKE, for the whole text. */
  /* Added to one of those but the last: in any case, accents, width and so on. For UTF8 and encodings of one
     byte. */
  RK_MATCH_LOOSE = 8
} rk_match_mode;

/* All zeros are the defaults. */
typedef struct rk_matcher_options {
  bool ignore_case;
  rk_match_mode match;
  /* PostgreSQL's name for the encoding of needles and texts, such as "LATIN1". NULL means "UTF8". */
  const char* charset;
} rk_matcher_options;

/* Copies and compiles the needles. Empty ones, and those whose data is NULL, keep their index and never
 * match, but an empty pattern matches the empty text. A line that names no domain, and a pattern that ends in
 * an escape, is RK_INVALID_ARGUMENT. */
RK_API rk_status rk_matcher_compile(const rk_bytes* needles, size_t count, rk_matcher_options options,
                                    const rk_host* host, rk_matcher** matcher) RK_NOEXCEPT;

/* The same, with SQL's rk_except: a match does not count inside a match of an allowed string. */
RK_API rk_status rk_matcher_compile_except(const rk_bytes* needles, size_t count, const rk_bytes* allowed,
                                           size_t allowed_count, rk_matcher_options options,
                                           const rk_host* host, rk_matcher** matcher) RK_NOEXCEPT;

/* Accepts NULL. */
RK_API void rk_matcher_free(rk_matcher* matcher) RK_NOEXCEPT;

/* The bytes that the matcher holds. They can grow, as those of rk_needles_memory do. */
RK_API size_t rk_matcher_memory(const rk_matcher* matcher) RK_NOEXCEPT;

/* SQL's rk_match. */
RK_API rk_status rk_match_any(const rk_matcher* matcher, rk_bytes text, const rk_host* host,
                              bool* answer) RK_NOEXCEPT;

/* For an empty list the next two allocate nothing, and give NULL. */

/* The ascending indexes of the needles that match. Of needles that are spelled alike, only the first. */
RK_API rk_status rk_match_needles(const rk_matcher* matcher, rk_bytes text, const rk_host* host,
                                  uint32_t** indexes, size_t* count) RK_NOEXCEPT;

/* `start` and `length` are in characters. The matched text is `size` bytes at `offset`. */
typedef struct rk_span {
  uint32_t start;
  uint32_t length;
  uint32_t offset;
  uint32_t size;
  uint32_t needle;
} rk_span;

/*
 * The next batch of matches: the leftmost and then longest, or with `overlapping` all of them, by start, then
 * the longer, then index. The cursor and the size of a batch are as for rk_find_all. A pattern can match the
 * empty text, so ask for the first batch whatever the text's size.
 */
RK_API rk_status rk_match_spans(const rk_matcher* matcher, rk_bytes text, bool overlapping,
                                rk_find_cursor* cursor, const rk_host* host, rk_span** spans,
                                size_t* count) RK_NOEXCEPT;

/* Replaces the spans that do not overlap. The other arguments are as for rk_replace_all. */
RK_API rk_status rk_match_replace(const rk_matcher* matcher, rk_bytes text, const rk_bytes* replacements,
                                  size_t count, const rk_host* host, rk_bytes* result) RK_NOEXCEPT;

/* SQL's rk_match_redact. The result comes from the host's allocator. */
RK_API rk_status rk_match_redact(const rk_matcher* matcher, rk_bytes text, rk_bytes mask, const rk_host* host,
                                 rk_bytes* result) RK_NOEXCEPT;

#endif
