/* The histograms of SQL. core/stats/model/latency_buckets.h has more. */
#ifndef RK_ABI_INTERNAL_SHAPES_H
#define RK_ABI_INTERNAL_SHAPES_H

#include "abi/internal/common.h"

#define RK_LATENCY_BUCKETS 288

/* False if there are no calls. */
RK_INTERNAL bool rk_percentile_ms(const int64_t counts[RK_LATENCY_BUCKETS], double fraction,
                                  double* ms) RK_NOEXCEPT;

#endif
