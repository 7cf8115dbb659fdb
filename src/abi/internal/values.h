#ifndef RK_ABI_INTERNAL_VALUES_H
#define RK_ABI_INTERNAL_VALUES_H

#include "abi/internal/common.h"

/* core/sql/texts/value_count.h says which. */
RK_INTERNAL rk_status rk_count_values(rk_bytes statement, const rk_host* host, size_t* count) RK_NOEXCEPT;

#endif
