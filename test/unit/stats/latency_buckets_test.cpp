#include "core/stats/model/latency_buckets.h"

#include <gtest/gtest.h>

#include <cmath>

namespace rk::stats {
namespace {

// The bounds are a stored format.
TEST(LatencyBuckets, EachStartsAtItsPowerOfTwoAndItsMiddleIsNearAllThatItHolds) {
  for (size_t bucket = 4 * kBucketsPerDoubling; bucket < kBuckets; ++bucket) {
    const auto first = static_cast<int64_t>(std::ceil(std::exp2l(bucket / 8.0L)));
    ASSERT_EQ(bucket_of(first), bucket);
    ASSERT_EQ(bucket_of(first - 1), bucket - 1);
    ASSERT_NEAR(middle_ms(bucket) * 1000 / first, 1, 0.045);
    ASSERT_NEAR(middle_ms(bucket - 1) * 1000 / (first - 1), 1, 0.045);
  }
  for (int64_t short_time = 1; short_time < 16; ++short_time)
    EXPECT_EQ(bucket_of(short_time), static_cast<size_t>(8 * std::log2(short_time)));
  EXPECT_EQ(bucket_of(0), 0);
  EXPECT_EQ(bucket_of(INT64_MAX), 287);
}

}  // namespace
}  // namespace rk::stats
