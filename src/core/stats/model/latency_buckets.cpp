#include "core/stats/model/latency_buckets.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace rk::stats {

size_t bucket_of(int64_t microseconds) {
  // 2^(63 + i/8), rounded up. Whole numbers give the same bucket on every machine.
  static constexpr uint64_t kStarts[kBucketsPerDoubling] = {
      0x8000000000000000, 0x8B95C1E3EA8BD6E7, 0x9837F0518DB8A970, 0xA5FED6A9B15138EB,
      0xB504F333F9DE6485, 0xC5672A115506DADE, 0xD744FCCAD69D6AF5, 0xEAC0C6E7DD24392F};
  const auto duration = static_cast<uint64_t>(std::max<int64_t>(microseconds, 1));
  const int zeros = std::countl_zero(duration);
  size_t step = 0;
  for (size_t half = kBucketsPerDoubling / 2; half > 0; half /= 2)
    step += duration << zeros >= kStarts[step + half] ? half : 0;
  return std::min((63 - zeros) * kBucketsPerDoubling + step, kBuckets - 1);
}

double middle_ms(size_t bucket) {
  return std::exp2((static_cast<double>(bucket) + 0.5) / kBucketsPerDoubling) / 1000;
}

std::optional<double> percentile_ms(std::span<const int64_t> counts, double fraction) {
  double calls = 0;
  for (const int64_t count : counts) calls += static_cast<double>(count);
  const double rank = std::max(1.0, std::ceil(calls * fraction));
  double reached = 0;
  for (size_t bucket = 0; bucket < counts.size(); ++bucket) {
    reached += static_cast<double>(counts[bucket]);
    if (reached >= rank) return middle_ms(bucket);
  }
  return std::nullopt;
}

}  // namespace rk::stats
