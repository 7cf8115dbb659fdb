// The sanitized suite is built with assertions. These breaches are ones that the sanitizers cannot see.
#ifndef NDEBUG

#include <gtest/gtest.h>

#include "core/base/buffer.h"
#include "core/hash/polynomial.h"
#include "core/hash/rolling.h"

namespace rk {
namespace {

TEST(ContractsDeathTest, ABufferIsReadWithinItsRoom) {
  Buffer<char, 3> buffer;
  EXPECT_DEATH(buffer[3] = 0, "index < capacity_");
  EXPECT_DEATH(buffer.pop_back(), "!empty");
}

TEST(ContractsDeathTest, PaddingIsZeros) {
  Interrupt never;
  const std::string text(2 * hash::kBlockBytes, 'a');
  EXPECT_DEATH(hash::polynomial_of_padded(std::string_view(text).substr(0, 1), never), "kBlockBytes");
}

TEST(ContractsDeathTest, ARollingBaseIsSmallEnough) {
  EXPECT_DEATH(hash::RollingHash(1, hash::kBase + 1), "kBase");
}

}  // namespace
}  // namespace rk

#endif
