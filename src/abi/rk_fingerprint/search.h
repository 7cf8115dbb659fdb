/*
 * Searching a text for many substrings at once. Compile the needles once, then search any number of texts.
 * Needles and texts must be valid in their encoding. Indexes count from 0.
 */
#ifndef RK_FINGERPRINT_SEARCH_H
#define RK_FINGERPRINT_SEARCH_H

#include "common.h"

#define RK_MAX_NEEDLES 10000000

/* Of a text, and of all the needles of a set together. */
#define RK_MAX_SEARCH_BYTES 2147483647

/* Of the result of rk_replace_all. */
#define RK_MAX_REPLACED_BYTES 1073741815

typedef struct rk_needles rk_needles;

typedef enum rk_truth { RK_FALSE = 0, RK_TRUE = 1, RK_UNKNOWN = 2 } rk_truth;

/*
 * Copies and compiles the needles. One whose data is NULL stands for SQL's NULL.
 *
 * To ignore case, pass needles and later texts in lower case, and as `spellings` the needles as they were:
 * then needles count as equal only if they were spelled alike. Otherwise `spellings` is NULL.
 */
RK_API rk_status rk_needles_compile(const rk_bytes* needles, const rk_bytes* spellings, size_t count,
                                    rk_encoding encoding, const rk_host* host, rk_needles** set) RK_NOEXCEPT;

/* Accepts NULL. */
RK_API void rk_needles_free(rk_needles* set) RK_NOEXCEPT;

/* The bytes that the set holds. They grow once, if a text makes it build its linear-time fallback. */
RK_API size_t rk_needles_memory(const rk_needles* set) RK_NOEXCEPT;

/* As SQL's LIKE ANY and LIKE ALL: an empty needle occurs, and of a NULL one it is unknown. */
RK_API rk_status rk_contains_any(const rk_needles* set, rk_bytes text, const rk_host* host,
                                 rk_truth* answer) RK_NOEXCEPT;
RK_API rk_status rk_contains_all(const rk_needles* set, rk_bytes text, const rk_host* host,
                                 rk_truth* answer) RK_NOEXCEPT;

/* The functions below skip NULL and empty needles. For an empty list they allocate nothing, and give NULL. */

/* The ascending indexes of the needles that occur. Of equal needles, only the first. */
RK_API rk_status rk_matching(const rk_needles* set, rk_bytes text, const rk_host* host, uint32_t** indexes,
                             size_t* count) RK_NOEXCEPT;

typedef struct rk_match {
  uint32_t characters_before;
  uint32_t needle;
} rk_match;

/* How far rk_find_all has come. Start with zeros. The search is over when `byte` reaches the text's size. */
typedef struct rk_find_cursor {
  size_t byte;
  size_t characters;
} rk_find_cursor;

/*
 * The next batch of occurrences, overlapping ones too, ordered by start and then index. The size of a batch
 * is bounded by the needles, whatever the text.
 */
RK_API rk_status rk_find_all(const rk_needles* set, rk_bytes text, rk_find_cursor* cursor,
                             const rk_host* host, rk_match** matches, size_t* count) RK_NOEXCEPT;

/*
 * Replaces occurrences in one pass, the leftmost and then the longest. Takes one replacement for all needles,
 * or one for each. If a replacement whose data is NULL is needed, the result's data is NULL.
 */
RK_API rk_status rk_replace_all(const rk_needles* set, rk_bytes text, const rk_bytes* replacements,
                                size_t count, const rk_host* host, rk_bytes* result) RK_NOEXCEPT;

/* If the text is all ASCII, writes it in lower case to `lowered`, which has room for it. */
RK_API rk_status rk_lower_ascii(rk_bytes text, char* lowered, const rk_host* host,
                                bool* is_ascii) RK_NOEXCEPT;

#endif
