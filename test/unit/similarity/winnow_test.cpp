#include <gtest/gtest.h>

#include "core/hash/rolling.h"
#include "rk_fingerprint/similarity.h"
#include "support/guarded_text.h"
#include "support/similarity_checks.h"
#include "unit/similarity/texts.h"

namespace rk::testing {
namespace {

std::vector<int64_t> winnow(std::string_view text, size_t gram, size_t guarantee) {
  Interrupt never;
  const auto found = similarity::winnow(text, gram, guarantee, {kBytes}, never);
  return {found.span().begin(), found.span().end()};
}

bool share_a_fingerprint(std::string_view a, std::string_view b, size_t gram, size_t guarantee) {
  return naive::jaccard(winnow(a, gram, guarantee), winnow(b, gram, guarantee)) > 0;
}

TEST(RollingCursor, EqualsHashingEachWindowAnewAtTheLargestSymbols) {
  std::mt19937 random(1);
  std::vector<uint32_t> symbols(20000);
  for (uint32_t& symbol : symbols) symbol = random() % 3 == 0 ? random() : UINT32_MAX;
  Interrupt never;
  for (const size_t window : {1, 2, 13}) {
    hash::RollingHash::Cursor<uint32_t> cursor(hash::RollingHash(window), symbols.data(), never);
    for (auto first = symbols.begin(); first + window - 1 < symbols.end(); ++first) {
      ASSERT_EQ(cursor.next(), naive::gram_hash({first, first + window}));
    }
  }
}

TEST(Winnow, EqualsRobustWinnowingInEveryEncoding) {
  std::mt19937 random(2);
  GuardedText guarded(4000);
  for (const Alphabet& alphabet : alphabets()) {
    for (int trial = 0; trial < 300; ++trial) {
      const auto [a, b] = related_texts(random, alphabet, trial % 3 == 0 ? 30 : 400);
      const size_t gram = 1 + random() % 14, guarantee = gram + random() % (trial % 5 == 0 ? 100 : 10);
      const Reading reading = alphabet.reading(trial % 2);
      ASSERT_TRUE(winnow_is_right(guarded.at_end(a), gram, guarantee, reading)) << a;
      ASSERT_TRUE(similarity_is_right(a, b, reading)) << a << '|' << b;
    }
  }
}

TEST(Winnow, IsRightOnLongText) {
  std::mt19937 random(3);
  EXPECT_TRUE(winnow_is_right(random_bytes(random, 150000), 3, 4, {kBytes}));
  EXPECT_TRUE(winnow_is_right(fibonacci_word(150000), 12, 20, {kBytes}));
}

TEST(Winnow, KeepsEveryFingerprintOfTextFarDenserThanExpected) {
  std::string ascending;
  for (int byte = 1; byte < 256; ++byte) ascending += static_cast<char>(byte);
  std::ranges::sort(ascending, {}, [](uint8_t byte) { return naive::gram_hash({byte}); });
  EXPECT_EQ(winnow(ascending, 1, 10).size(), 246);
  EXPECT_TRUE(winnow_is_right(ascending, 1, 10, {kBytes}));
}

TEST(Winnow, TheGuaranteeIsAlwaysFoundAndLessThanAGramNever) {
  std::mt19937 random(4);
  // The surroundings have no letter in common, so the planted text is the only match.
  const auto letters = [&](char first, size_t size) {
    std::string text(size, 0);
    for (char& letter : text) letter = static_cast<char>(first + random() % 8);
    return text;
  };
  const auto around = [&](char first, const std::string& planted) {
    return letters(first, random() % 40) + planted + letters(first, 1 + random() % 40);
  };
  for (int trial = 0; trial < 3000; ++trial) {
    const size_t gram = 1 + random() % 15, guarantee = gram + random() % 20;
    const std::string enough = letters('a', guarantee), too_short = letters('a', gram - 1);
    ASSERT_TRUE(share_a_fingerprint(around('A', enough), around('0', enough), gram, guarantee));
    ASSERT_TRUE(share_a_fingerprint(around('A', enough), enough, gram, guarantee));
    ASSERT_FALSE(share_a_fingerprint(around('A', too_short), around('0', too_short), gram, guarantee));
  }
}

TEST(Winnow, DensityIsNearTwoOverWindowPlusOne) {
  std::mt19937 random(5);
  std::string bytes = random_bytes(random, 200000), letters = bytes;
  for (char& letter : letters) letter = "ACGT"[letter & 3];
  for (const size_t window : {1, 2, 9, 40, 100}) {
    const double expected = 2.0 * double(bytes.size()) / double(window + 1);
    EXPECT_NEAR(winnow(bytes, 12, 11 + window).size(), expected, 0.05 * expected) << window;
    EXPECT_NEAR(winnow(letters, 16, 15 + window).size(), expected, 0.05 * expected) << window;
  }
}

TEST(Overlap, TakesAnyOrderSignAndDuplicates) {
  std::mt19937_64 random(6);
  Interrupt never;
  for (int trial = 0; trial < 300; ++trial) {
    // Values of every magnitude crowd into a few buckets, which takes the sort many levels down.
    const auto values = [&] {
      std::vector<int64_t> drawn(random() % (trial == 0 ? 100000 : 600));
      for (int64_t& value : drawn) value = static_cast<int64_t>(random()) >> (trial % 2 ? 56 : random() % 64);
      if (trial % 5 == 1) drawn.insert(drawn.end(), {INT64_MIN, INT64_MAX});
      if (trial % 3 == 1) std::ranges::sort(drawn);
      return drawn;
    };
    const std::vector<int64_t> a = values(), b = values();
    const similarity::Overlap found = similarity::overlap(a, b, never);
    ASSERT_EQ(found.jaccard(), naive::jaccard(a, b));
    ASSERT_EQ(found.containment(), naive::containment(a, b));
  }
}

TEST(Overlap, AnExcerptOfAnyLengthIsWhollyContained) {
  std::mt19937 random(7);
  std::string whole(3000, ' ');
  for (char& c : whole) c = static_cast<char>('a' + random() % 26);
  const rk_reading reading{RK_ENCODING_UTF8, false, nullptr};
  for (int trial = 0; trial < 200; ++trial) {
    const rk_bytes part{&whole[random() % 2000], 1 + random() % 120};
    double forwards = 0, backwards = 0;
    ASSERT_EQ(rk_containment(part, {whole.data(), whole.size()}, reading, nullptr, &forwards), RK_OK);
    ASSERT_EQ(rk_containment({whole.data(), whole.size()}, part, reading, nullptr, &backwards), RK_OK);
    EXPECT_EQ(forwards, 1);
    EXPECT_LT(backwards, 0.1);
  }
}

}  // namespace
}  // namespace rk::testing
