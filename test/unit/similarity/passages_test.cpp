#include <gtest/gtest.h>

#include "support/guarded_text.h"
#include "support/similarity_checks.h"
#include "unit/similarity/texts.h"

namespace rk::testing {
namespace {

TEST(Passages, EqualBruteForceOnEveryPairOfShortStrings) {
  const std::vector<std::string> strings = binary_strings(5);
  for (const std::string& a : strings) {
    for (const std::string& b : strings) {
      for (const size_t length : {1, 2, 3})
        ASSERT_TRUE(passages_are_right(a, b, length, {kBytes})) << a << '|' << b;
    }
  }
}

TEST(Passages, EqualBruteForceInEveryEncoding) {
  std::mt19937 random(1);
  GuardedText guarded_a(4000), guarded_b(4000);
  for (const Alphabet& alphabet : alphabets()) {
    for (int trial = 0; trial < 250; ++trial) {
      const auto [a, b] = related_texts(random, alphabet, 300);
      const size_t length = 1 + random() % 12;
      ASSERT_TRUE(
          passages_are_right(guarded_a.at_end(a), guarded_b.at_end(b), length, alphabet.reading(trial % 2)))
          << a << '|' << b << '|' << length;
    }
  }
}

TEST(Passages, OfRepetitiveTextAreMaximalAndCoverAllThatIsShared) {
  std::mt19937 random(2);
  Interrupt never;
  size_t reduced = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const auto [a, b] = related_texts(random, alphabets()[0], 300);
    const size_t length = 2 + random() % 8;
    const auto all =
        naive::all_matches(naive::read(a, {kBytes}).codes, naive::read(b, {kBytes}).codes, length);
    std::string expected = a + b, covered = expected;
    const auto blot = [a_size = a.size()](std::string& both, naive::Match match) {
      both.replace(match.in_a, match.length, match.length, '#');
      both.replace(a_size + match.in_b, match.length, match.length, '#');
    };
    for (const naive::Match& match : all) blot(expected, match);
    const auto found = similarity::shared_passages(a, b, length, {kBytes}, never);
    for (const similarity::Passage& passage : found) {
      ASSERT_TRUE(all.contains({passage.a_start, passage.b_start, passage.length}));
      blot(covered, {passage.a_start, passage.b_start, passage.length});
    }
    ASSERT_EQ(covered, expected);
    reduced += found.size() < all.size();
  }
  EXPECT_GT(reduced, 100);
}

TEST(Passages, OfRepetitiveTextAreLinearInIt) {
  const size_t size = 200000;
  std::string broken(size, 'a');
  for (size_t at = 50; at < size; at += 51) broken[at] = 'b';
  const std::string texts[] = {std::string(size, 'a'), std::string(size / 7, 'a'), broken,
                               fibonacci_word(size), fibonacci_word(size).substr(1234)};
  Interrupt never;
  for (const std::string& a : texts) {
    for (const std::string& b : texts) {
      const auto found = similarity::shared_passages(a, b, 20, {kBytes}, never);
      size_t total = 0;
      for (const similarity::Passage& passage : found) total += passage.length;
      EXPECT_LE(total, 4 * (a.size() + b.size()));
      if (&a == &b) {
        EXPECT_EQ(found.size(), 1);
      }
    }
  }
}

TEST(Passages, QuadraticOutputOfIgnoredCharactersIsRefused) {
  std::string often;
  for (int copy = 0; copy < 5000; ++copy) often += "xyz";
  Interrupt never;
  EXPECT_THROW(similarity::shared_passages("x" + std::string(100000, ' ') + "y", often, 2,
                                           alphabets()[0].reading(true), never),
               LimitExceeded);
}

}  // namespace
}  // namespace rk::testing
