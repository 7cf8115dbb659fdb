#ifndef RK_ABI_INTERNAL_WRAPPED_QUERY_H
#define RK_ABI_INTERNAL_WRAPPED_QUERY_H

#include "abi/internal/common.h"

/* A part of `statement`; core/sql/facts/wrapped_query.h says which. */
RK_INTERNAL rk_status rk_wrapped_query(rk_bytes statement, const rk_host* host, rk_bytes* query) RK_NOEXCEPT;

#endif
