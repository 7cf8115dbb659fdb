// The buckets of `latencies`, a stored format: docs/reference/formats.md defines it. Bucket i, from 0, holds
// durations from 2^(i/8) microseconds up to the next. The first also holds all shorter ones, and the last all
// longer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace rk::stats {

inline constexpr size_t kBucketsPerDoubling = 8;
inline constexpr size_t kBuckets = 36 * kBucketsPerDoubling;  // Up to 19 hours.

size_t bucket_of(int64_t microseconds);

// The geometric middle of the bucket, which is within 4.5% of all that it holds.
double middle_ms(size_t bucket);

// Of the bucket that holds percentile_disc's value. Nothing if there are no calls. No count is negative, and
// the fraction is from 0 to 1.
std::optional<double> percentile_ms(std::span<const int64_t> counts, double fraction);

}  // namespace rk::stats
