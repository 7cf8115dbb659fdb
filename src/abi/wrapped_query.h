/* For the extension alone: not installed, and not exported from the C library. */
#ifndef RK_ABI_WRAPPED_QUERY_H
#define RK_ABI_WRAPPED_QUERY_H

#include "rk_fingerprint/common.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A part of `statement`; core/sql/facts/wrapped_query.h says which. */
rk_status rk_wrapped_query(rk_bytes statement, const rk_host* host, rk_bytes* query) RK_NOEXCEPT;

#ifdef __cplusplus
}
#endif

#endif
