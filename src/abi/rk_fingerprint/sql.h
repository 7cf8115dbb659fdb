/*
 * Normalized text, fingerprints and facts of SQL statements. No text is a syntax error. Allow a call 160 KB
 * of stack, whatever the text.
 */
#ifndef RK_FINGERPRINT_SQL_H
#define RK_FINGERPRINT_SQL_H

#include "common.h"

/* A longer query gives RK_LIMIT_EXCEEDED. No PostgreSQL value is longer. */
#define RK_MAX_QUERY_BYTES ((size_t)1 << 30)

/* More in one query give RK_LIMIT_EXCEEDED in rk_split. */
#define RK_MAX_STATEMENTS 10000000

/* Combine these with |, or pass 0 for the default rules. rk_fold_named knows every fold. */
enum {
  RK_FOLD_DIGITS = 1 << 0,
  RK_FOLD_SCHEMAS = 1 << 1,
  RK_FOLD_ALIASES = 1 << 2,
  RK_FOLD_CASTS = 1 << 3,
  RK_FOLD_ORDER = 1 << 4,
  RK_FOLD_REPEATS = 1 << 5,
  RK_FOLD_MEMBERSHIP = 1 << 6,
  RK_FOLD_ARRAYS = 1 << 7,
  RK_FOLD_PARENTHESES = 1 << 8,
  RK_FOLD_PAGING = 1 << 9,
  RK_FOLD_BATCHES = 1 << 10,
  RK_FOLD_WRAPPERS = 1 << 11,
  RK_FOLD_TEMPLATES = 1 << 12,
  RK_FOLD_GENERATED = 1 << 13,
  RK_FOLD_COLUMNS = 1 << 14,
  RK_FOLD_NAMES = 1 << 15, /* Chooses nothing: any fold tells names from keywords. */
  RK_FOLD_CONDITIONS = 1 << 16,

  /* The preset "orm", which "orm2" also spells. */
  RK_FOLD_ORM = RK_FOLD_ALIASES | RK_FOLD_CASTS | RK_FOLD_ORDER | RK_FOLD_REPEATS | RK_FOLD_MEMBERSHIP |
                RK_FOLD_ARRAYS | RK_FOLD_PARENTHESES | RK_FOLD_PAGING | RK_FOLD_BATCHES | RK_FOLD_WRAPPERS |
                RK_FOLD_TEMPLATES | RK_FOLD_NAMES | RK_FOLD_CONDITIONS,
  RK_FOLD_ORM2 = RK_FOLD_ORM
};

/* Fingerprints can be compared only if they were made under the same version. */
RK_API int32_t rk_rules_version(void) RK_NOEXCEPT;

/* The RK_FOLD_ value for a name such as "digits" or "orm". */
RK_API rk_status rk_fold_named(rk_bytes name, uint32_t* fold) RK_NOEXCEPT;

/* The text comes from the host's allocator and has no terminator. */
RK_API rk_status rk_normalize(rk_bytes query, uint32_t folds, const rk_host* host,
                              rk_bytes* normalized) RK_NOEXCEPT;

/* rk_hash of the normalized text. */
RK_API rk_status rk_fingerprint(rk_bytes query, uint32_t folds, const rk_host* host,
                                uint64_t* fingerprint) RK_NOEXCEPT;

/*
 * The statements that hold more than comments, each as written but without its semicolon and the white space
 * around it. The array comes from the host's allocator, and points into `query`.
 */
RK_API rk_status rk_split(rk_bytes query, const rk_host* host, rk_bytes** statements,
                          size_t* count) RK_NOEXCEPT;

/* Whether `cut` could be the beginning of a statement with the fingerprint of `whole`, under no folds. */
RK_API rk_status rk_prefix_of(rk_bytes cut, rk_bytes whole, const rk_host* host, bool* is_prefix) RK_NOEXCEPT;

/* Such as "SELECT" or "CREATE INDEX", from the host's allocator. Empty if the text starts with no command. */
RK_API rk_status rk_command(rk_bytes query, const rk_host* host, rk_bytes* command) RK_NOEXCEPT;

/* Sorted and distinct. The array and the names that it points to are one block from the host's allocator. */
RK_API rk_status rk_tables(rk_bytes query, const rk_host* host, rk_bytes** tables, size_t* count) RK_NOEXCEPT;

/* Decoding can give any bytes, so a tag also comes as it was written. */
typedef struct rk_tag {
  rk_bytes key;
  rk_bytes value;
  rk_bytes written_key;
  rk_bytes written_value;
} rk_tag;

/* Sorted by key. The array and the texts that it points to are one block from the host's allocator. */
RK_API rk_status rk_tags(rk_bytes query, const rk_host* host, rk_tag** tags, size_t* count) RK_NOEXCEPT;

#endif
