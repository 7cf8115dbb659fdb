#include "abi/internal/shapes.h"

#include "core/stats/model/latency_buckets.h"

static_assert(RK_LATENCY_BUCKETS == rk::stats::kBuckets);

bool rk_percentile_ms(const int64_t counts[RK_LATENCY_BUCKETS], double fraction, double* ms) noexcept {
  const std::optional<double> found = rk::stats::percentile_ms({counts, RK_LATENCY_BUCKETS}, fraction);
  *ms = found.value_or(0);
  return found.has_value();
}
