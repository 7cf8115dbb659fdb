#include "abi/internal/shapes.h"

#include "core/stats/model/latency_buckets.h"

static_assert(RK_LATENCY_BUCKETS == rk::stats::kBuckets);

size_t rk_latency_bucket(int64_t microseconds) noexcept { return rk::stats::bucket_of(microseconds); }

double rk_bucket_middle_ms(size_t bucket) noexcept { return rk::stats::middle_ms(bucket); }

bool rk_percentile_ms(const int64_t counts[RK_LATENCY_BUCKETS], double fraction, double* ms) noexcept {
  const std::optional<double> found = rk::stats::percentile_ms({counts, RK_LATENCY_BUCKETS}, fraction);
  *ms = found.value_or(0);
  return found.has_value();
}
