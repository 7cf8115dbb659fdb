#include <gtest/gtest.h>

#include <bit>
#include <random>
#include <string>

#include "core/hash/polynomial.h"
#include "core/hash/rolling.h"
#include "support/guarded_text.h"

namespace rk::hash {
namespace {

// Written from docs/reference/formats.md, sharing nothing with the core.
uint64_t hash_by_the_docs(std::string_view data) {
  const unsigned __int128 p = 2305843009213693951, b = 1425089352415399822;
  unsigned __int128 sum = data.size() * b % p, power = b;
  for (size_t at = 0; at < data.size(); at += 7) {
    unsigned __int128 digit = 0;
    for (size_t i = std::min(at + 7, data.size()); i-- > at;) digit = digit * 256 + uint8_t(data[i]);
    power = power * b % p;
    sum = (sum + digit * power) % p;
  }
  return sum;
}

uint64_t hash_of(std::string_view data) {
  Interrupt never;
  return polynomial(data, never);
}

TEST(Polynomial, EqualsTheDocumentedDefinitionAtEveryLength) {
  std::mt19937 random(1);
  testing::GuardedText guarded(1500);
  Interrupt never;
  for (size_t size = 0; size < 1500; ++size) {
    std::string noise(size, 0);
    for (char& byte : noise) byte = static_cast<char>(random());
    for (const std::string& data : {noise, std::string(size, '\xff')}) {
      const std::string padded = data + std::string(kBlockBytes, 0);
      ASSERT_EQ(hash_of(guarded.at_end(data)), hash_by_the_docs(data)) << size;
      ASSERT_EQ(polynomial_of_padded({padded.data(), size}, never), hash_by_the_docs(data)) << size;
    }
  }
}

TEST(Polynomial, TrailingZeroBytesCount) { EXPECT_NE(hash_of("a"), hash_of(std::string("a\0", 2))); }

TEST(Polynomial, ThueMorseStringsDoNotCollide) {
  std::string word, complement;
  for (unsigned i = 0; i < 4096; ++i) {
    word.append(7, "ab"[std::popcount(i) % 2]);
    complement.append(7, "ba"[std::popcount(i) % 2]);
  }
  EXPECT_NE(hash_of(word), hash_of(complement));
}

TEST(RollingHash, RollingEqualsHashingEachWindowAnew) {
  std::mt19937 random(2);
  std::vector<uint32_t> symbols(400);
  for (uint32_t& symbol : symbols) symbol = random() % 3 == 0 ? UINT32_MAX : random();
  for (const size_t window : {1, 2, 9, 64}) {
    const auto anew = [&](size_t start) {
      uint64_t hash = 0;
      for (size_t i = 0; i < window; ++i) hash = RollingHash::extend(hash, symbols[start + i]);
      return hash;
    };
    const RollingHash rolling(window);
    for (size_t start = 0; start + window < symbols.size(); ++start) {
      ASSERT_EQ(rolling.roll(anew(start), symbols[start], symbols[start + window]), anew(start + 1));
    }
  }
}

}  // namespace
}  // namespace rk::hash
