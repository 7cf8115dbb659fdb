/*
 * The functions of docs/similarity.md, with positions counted from 0. An input holds at most 2^30 - 1 bytes.
 * An array in a result is one block of the host's memory, even when it is empty.
 */
#ifndef RK_FINGERPRINT_SIMILARITY_H
#define RK_FINGERPRINT_SIMILARITY_H

#include "common.h"

/* How to read a text. */
typedef struct rk_reading {
  rk_encoding encoding;
  /* Ignore case, spacing and punctuation. */
  bool loose;
  /*
   * PostgreSQL's name for the encoding, such as "LATIN2", which tells `loose` what the characters beyond
   * ASCII are. NULL means "UTF8" for RK_ENCODING_UTF8, and otherwise that they are taken as they stand.
   */
  const char* charset;
} rk_reading;

/* Starts and length are in characters. The passage's text is `size` bytes at `offset` in a. */
typedef struct rk_passage {
  uint32_t a_start;
  uint32_t b_start;
  uint32_t length;
  uint32_t offset;
  uint32_t size;
} rk_passage;

/* The first occurrence starts at character `first_start`, and is `size` bytes at `offset`. */
typedef struct rk_repeat {
  uint32_t first_start;
  uint32_t occurrences;
  uint32_t offset;
  uint32_t size;
} rk_repeat;

/* `size` bytes at `offset`, and their rk_hash. */
typedef struct rk_chunk {
  uint32_t offset;
  uint32_t size;
  uint64_t hash;
} rk_chunk;

/* Sorted and distinct. SQL's defaults are a gram of 12 and a guarantee of 20. */
RK_API rk_status rk_winnow(rk_bytes document, int32_t gram, int32_t guarantee, rk_reading reading,
                           const rk_host* host, int64_t** prints, size_t* count) RK_NOEXCEPT;

RK_API rk_status rk_similarity(rk_bytes a, rk_bytes b, rk_reading reading, const rk_host* host,
                               double* similarity) RK_NOEXCEPT;

/* The values may come in any order, and more than once. */
RK_API rk_status rk_set_similarity(const int64_t* a, size_t a_count, const int64_t* b, size_t b_count,
                                   const rk_host* host, double* similarity) RK_NOEXCEPT;

/* The share of the grams of `part` that `whole` has too. 1 just if `part` occurs in it. */
RK_API rk_status rk_containment(rk_bytes part, rk_bytes whole, rk_reading reading, const rk_host* host,
                                double* containment) RK_NOEXCEPT;

/* The values may come in any order, and more than once. */
RK_API rk_status rk_set_containment(const int64_t* part, size_t part_count, const int64_t* whole,
                                    size_t whole_count, const rk_host* host, double* containment) RK_NOEXCEPT;

/* The result comes from the host's allocator. */
RK_API rk_status rk_code_tokens(rk_bytes source, rk_encoding encoding, const rk_host* host,
                                rk_bytes* tokens) RK_NOEXCEPT;

RK_API rk_status rk_shared_passages(rk_bytes a, rk_bytes b, int32_t min_length, rk_reading reading,
                                    const rk_host* host, rk_passage** passages, size_t* count) RK_NOEXCEPT;

RK_API rk_status rk_repeats(rk_bytes document, int32_t length, rk_encoding encoding, const rk_host* host,
                            rk_repeat** repeats, size_t* count) RK_NOEXCEPT;

/* The result points into `document`. */
RK_API rk_status rk_longest_repeat(rk_bytes document, rk_encoding encoding, const rk_host* host,
                                   rk_bytes* repeat) RK_NOEXCEPT;

RK_API rk_status rk_chunks(rk_bytes data, int32_t average_size, const rk_host* host, rk_chunk** chunks,
                           size_t* count) RK_NOEXCEPT;

#endif
