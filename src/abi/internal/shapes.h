/* The figures that the server's statistics and the program share. core/stats/model/latency_buckets.h has
 * more. */
#ifndef RK_ABI_INTERNAL_SHAPES_H
#define RK_ABI_INTERNAL_SHAPES_H

#include "abi/internal/common.h"

#define RK_LATENCY_BUCKETS 288

RK_INTERNAL size_t rk_latency_bucket(int64_t microseconds) RK_NOEXCEPT;
RK_INTERNAL double rk_bucket_middle_ms(size_t bucket) RK_NOEXCEPT;

/* False if there are no calls. */
RK_INTERNAL bool rk_percentile_ms(const int64_t counts[RK_LATENCY_BUCKETS], double fraction,
                                  double* ms) RK_NOEXCEPT;

#endif
