#ifndef RK_ABI_INTERNAL_STATEMENTS_H
#define RK_ABI_INTERNAL_STATEMENTS_H

#include "abi/internal/common.h"
#include "rk_fingerprint/sql.h"

/* The names of the preset and then of the folds, from 0. Empty past the last. */
RK_INTERNAL rk_bytes rk_fold_name(size_t index) RK_NOEXCEPT;

/* A part of `statement`; core/sql/facts/wrapped_query.h says which. */
RK_INTERNAL rk_status rk_wrapped_query(rk_bytes statement, const rk_host* host, rk_bytes* query) RK_NOEXCEPT;

/* As the first result of rk_split, without reading further. Empty if there is none. */
RK_INTERNAL rk_status rk_first_statement(rk_bytes text, const rk_host* host, rk_bytes* statement) RK_NOEXCEPT;

/* As core/sql/texts/script.h. `statements` come from the host's allocator. *place is 0 at a script's start.
 */
RK_INTERNAL rk_status rk_split_script(rk_bytes* text, bool is_last, int* place, const rk_host* host,
                                      rk_bytes** statements, size_t* count) RK_NOEXCEPT;
#define RK_SCRIPT_IN_ROWS 2

/* The fingerprint. But all DO blocks have the same one, so for those it is the hash of their code. */
RK_INTERNAL rk_status rk_statement_id(rk_bytes statement, uint32_t folds, const rk_host* host,
                                      uint64_t* id) RK_NOEXCEPT;

/* SQL's rk_abbreviate. The label comes from the host's allocator. */
RK_INTERNAL rk_status rk_abbreviate(rk_bytes query, size_t width, rk_encoding encoding, const rk_host* host,
                                    rk_bytes* label) RK_NOEXCEPT;

#endif
