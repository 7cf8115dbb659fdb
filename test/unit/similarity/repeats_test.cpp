#include <gtest/gtest.h>

#include "core/similarity/window_links.h"
#include "support/guarded_text.h"
#include "support/similarity_checks.h"
#include "unit/similarity/texts.h"

namespace rk::testing {
namespace {

// So long a text is read ahead. Eight letters of four fit a number, which needs no hash.
TEST(WindowLinks, OfALongTextAreThoseOfATable) {
  constexpr uint32_t kSize = 4'300'000, kLength = 8;
  std::mt19937 random(1);
  std::vector<uint8_t> text(kSize);
  std::vector<uint32_t> last(1 << 2 * kLength, similarity::kNoLink), expected;
  for (uint32_t end = 0, window = 0; end < kSize; ++end) {
    text[end] = random() % 4;
    window = (window << 2 | text[end]) % last.size();
    if (end + 1 >= kLength) expected.push_back(std::exchange(last[window], end + 1 - kLength));
  }
  Interrupt never;
  const similarity::Range whole{0, kSize};
  std::vector<uint32_t> links(expected.size());
  similarity::link_windows(text.data(), {&whole, 1}, kLength, links.data(), never);
  EXPECT_TRUE(links == expected);
}

// Under base 0 all windows collide, and under base 1 all anagrams.
TEST(WindowLinks, ForcedCollisionsAreRejected) {
  std::mt19937 random(1);
  Interrupt never;
  for (int trial = 0; trial < 60; ++trial) {
    const auto [a, b] = related_texts(random, alphabets()[1], 700);
    const std::string text = a + b;
    const size_t length = 1 + random() % 8;
    const similarity::Range whole{0, static_cast<uint32_t>(text.size())};
    std::vector<uint32_t> links(text.size());
    similarity::link_windows(reinterpret_cast<const uint8_t*>(text.data()), {&whole, 1}, length, links.data(),
                             never, trial % 2);
    for (size_t start = 0; start + length <= text.size(); ++start) {
      const size_t last = start == 0 ? text.npos : text.rfind(text.substr(start, length), start - 1);
      ASSERT_EQ(links[start], last == text.npos ? similarity::kNoLink : last) << text;
    }
  }
}

// Under base 256 short windows have small hashes, which all fall into the first partition.
TEST(WindowLinks, AnOverfullPartitionIsLinkedRight) {
  std::mt19937 random(6);
  std::vector<uint8_t> text(9000);
  for (uint8_t& byte : text) byte = random();
  const similarity::Range whole{0, static_cast<uint32_t>(text.size())};
  std::vector<uint32_t> links(text.size()), expected(text.size());
  Interrupt never;
  similarity::link_windows(text.data(), {&whole, 1}, 2, links.data(), never, 256);
  std::vector<uint32_t> last(1 << 16, similarity::kNoLink);
  for (uint32_t start = 0; start + 1 < text.size(); ++start) {
    expected[start] = std::exchange(last[text[start] << 8 | text[start + 1]], start);
  }
  EXPECT_EQ(links, expected);
}

TEST(Repeats, EqualBruteForceOnEveryShortString) {
  for (const std::string& text : binary_strings(11)) {
    ASSERT_TRUE(longest_repeat_is_right(text, kBytes)) << text;
    ASSERT_TRUE(repeats_are_right(text, 1 + text.size() % 4, kBytes)) << text;
  }
}

TEST(Repeats, EqualBruteForceInEveryEncoding) {
  std::mt19937 random(2);
  GuardedText guarded(4000);
  for (const Alphabet& alphabet : alphabets()) {
    for (int trial = 0; trial < 120; ++trial) {
      const std::string text = related_texts(random, alphabet, 400).first;
      const std::string_view placed = trial % 2 ? guarded.at_end(text) : guarded.at_start(text);
      ASSERT_TRUE(repeats_are_right(placed, 1 + random() % 12, alphabet.encoding)) << text;
      ASSERT_TRUE(longest_repeat_is_right(placed, alphabet.encoding)) << text;
    }
  }
}

TEST(Repeats, AreRightInLongDna) {
  std::mt19937 random(3);
  std::string dna = random_bytes(random, 80000);
  for (char& base : dna) base = "ACGT"[base & 3];
  EXPECT_TRUE(repeats_are_right(dna, 9, kUtf8));
}

TEST(Repeats, OneLongFragmentOfMonotonousTextIsOneRow) {
  Interrupt never;
  const auto found = similarity::repeats(std::string(1000000, 'a'), 400000, kUtf8, never);
  ASSERT_EQ(found.size(), 1);
  EXPECT_EQ(found[0].occurrences, 600001);
}

TEST(Repeats, QuadraticOutputIsRefused) {
  std::mt19937 random(4);
  const std::string half = random_bytes(random, 50000);
  Interrupt never;
  EXPECT_EQ(similarity::repeats(half + half, 1000, kBytes, never).size(), 49001);
  EXPECT_THROW(similarity::repeats(half + half, 25000, kBytes, never), LimitExceeded);
}

TEST(LongestRepeat, FindsAPlantedCopyOfAnyLength) {
  std::mt19937 random(5);
  Interrupt never;
  for (const size_t length : {12, 100, 70000}) {
    const std::string copy = random_bytes(random, length);
    std::string text = random_bytes(random, 30000);
    text.append("<").append(copy).append(">").append(random_bytes(random, 999)).append("(").append(copy);
    EXPECT_EQ(similarity::longest_repeat(text, kBytes, never), copy);
  }
}

TEST(LongestRepeat, IsRightOnSelfSimilarText) {
  for (size_t size = 1; size < 500; size += 23) {
    EXPECT_TRUE(longest_repeat_is_right(fibonacci_word(size), kBytes)) << size;
  }
}

}  // namespace
}  // namespace rk::testing
