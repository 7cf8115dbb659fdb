// Worst cases, interruption, and the C interface.
#include <gtest/gtest.h>

#include <cstdlib>
#include <string>
#include <thread>
#include <vector>

#include "rk_fingerprint/matcher.h"
#include "support/naive_matcher.h"
#include "support/poll_counter.h"

namespace rk::matcher {
namespace {

using testing::PollCounter;
using testing::repeated;
using Needles = std::vector<std::string_view>;

// "a.", "a.a." and so on: in a text of the same, all start at every word, and none ends one.
std::vector<std::string> nested_near_words(size_t count) {
  std::vector<std::string> needles;
  for (size_t words = 1; words <= count; ++words) needles.push_back(repeated("a.", words));
  return needles;
}

TEST(MatcherWorstCase, WorkDoesNotGrowWithTheHitsThatFailAtTheirEnd) {
  const std::string text = repeated("A.", 100000) + "é";
  const auto work_with = [&](size_t needles) {
    const auto strings = nested_near_words(needles);
    PollCounter counter;
    const Matcher matcher(Needles(strings.begin(), strings.end()), {Mode::kWord, true}, counter.interrupt);
    EXPECT_FALSE(matches_any(matcher, text, counter.interrupt));
    // What follows the one-time cost of the automaton.
    counter.polls = 0;
    EXPECT_TRUE(matching_needles(matcher, text, counter.interrupt).empty());
    EXPECT_EQ(testing::core_labelled(matcher, text, counter.interrupt), text);
    return counter.polls;
  };
  EXPECT_LE(work_with(1200), 3 * work_with(300) / 2);
}

TEST(MatcherWorstCase, APrefixOrSuffixReadsOnlyItsEndOfTheText) {
  const std::string text = "é" + std::string(100 * Interrupt::kUnitsPerPoll, 'a') + "é";
  for (const Mode mode : {Mode::kPrefix, Mode::kSuffix}) {
    PollCounter counter;
    const Matcher matcher(Needles{"aa", "b"}, {mode, true}, counter.interrupt);
    EXPECT_FALSE(matches_any(matcher, text, counter.interrupt));
    EXPECT_EQ(counter.polls, 0U);
  }
}

TEST(MatcherWorstCase, ABatchIsBoundedWhateverTheText) {
  const auto strings = nested_near_words(500);
  Interrupt never;
  const Matcher matcher(Needles(strings.begin(), strings.end()), {}, never);
  Spans batch;
  const search::CharacterCursor cursor = find_spans(matcher, repeated("a.", 1 << 20), true, {}, batch, never);
  EXPECT_LT(batch.size(), matcher.set().block_bytes() + strings.size());
  EXPECT_EQ(batch.size(), cursor.byte / 2 * strings.size());
}

TEST(MatcherWorstCase, EachBatchLooksForAllowedStringsOnlyAsFarAsItNeeds) {
  const auto work_for = [](size_t size) {
    PollCounter counter;
    const Needles allowed = {"absent"};
    const Matcher matcher(Needles{"a"}, {.ignore_case = true, .allowed = allowed}, counter.interrupt);
    EXPECT_EQ(testing::core_spans(matcher, std::string(size, 'A'), false, counter.interrupt).size(), size);
    return counter.polls;
  };
  EXPECT_LE(work_for(1'000'000), 5 * work_for(250'000));
}

TEST(MatcherWorstCase, RespellingIsLinear) {
  for (const auto& [start, unit] :
       {std::pair("xn--", "\u00AD"), {"", " xn--a"}, {"%", "25"}, {"", "\n"}, {"a", "\u0301"}}) {
    for (const Options& options : {Options{Mode::kDomain}, {.mode = Mode::kWord, .is_loose = true}}) {
      const auto work_for = [&, start = start, unit = unit](size_t copies) {
        PollCounter counter;
        const Matcher matcher(Needles{"absent"}, options, counter.interrupt);
        EXPECT_FALSE(matches_any(matcher, start + repeated(unit, copies), counter.interrupt));
        return counter.polls;
      };
      EXPECT_LE(work_for(200'000), 5 * work_for(50'000) + 4) << unit;
    }
  }
}

TEST(MatcherWorstCase, PatternsReadOnlyWhatLikeWould) {
  const std::string text = "abc" + std::string(100 * Interrupt::kUnitsPerPoll, 'a');
  for (const Needles& patterns : {Needles{"x%absent%"},
                                  {"x%one%", "x%two%", "%three%x", "_x%four%", "_x%five%", "_x%six%"},
                                  {"%aaa%", "%aaaa%", "%abc%", "%bca%", "%caa%", "%a%"}}) {
    PollCounter counter;
    const PatternList list(patterns, {Mode::kLike}, counter.interrupt);
    EXPECT_EQ(matching_needles(list, text, counter.interrupt).size(),
              patterns[0][0] == '%' ? patterns.size() : 0);
    EXPECT_LE(counter.polls, 2U);
  }
}

TEST(MatcherInterrupt, APatternThatNearlyMatchesEverywhereCanBeStopped) {
  const std::string pattern = '%' + repeated("a_", 100'000) + "b%";
  Interrupt never;
  const PatternList list(Needles{pattern}, {Mode::kLike}, never);
  PollCounter counter{.stop_at = 20};
  EXPECT_THROW(matches_any(list, std::string(1'000'000, 'a'), counter.interrupt), Interrupted);
}

TEST(MatcherWorstCase, ThreadsShareAMatcherWhileItBuildsItsFallback) {
  const auto strings = nested_near_words(200);
  const std::string text = repeated("a.", 20000) + "a a.";
  Interrupt never;
  const Matcher matcher(Needles(strings.begin(), strings.end()), {Mode::kWord}, never);
  std::jthread threads[4];
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      Interrupt own;
      EXPECT_TRUE(std::ranges::equal(matching_needles(matcher, text, own), std::vector{0U}));
    });
  }
}

TEST(MatcherInterrupt, AMatcherStillWorksAfterAnInterruptionAnywhere) {
  const auto strings = nested_near_words(400);
  const std::string text = repeated("A.", 5000) + "é a.";
  size_t interruptions = 0;
  for (size_t stop_at = 1; stop_at < 100; stop_at += stop_at / 16 + 1) {
    Interrupt never;
    const Matcher matcher(Needles(strings.begin(), strings.end()), {Mode::kWord, true}, never);
    PollCounter counter{.stop_at = stop_at};
    try {
      EXPECT_TRUE(matches_any(matcher, text, counter.interrupt));
    } catch (const Interrupted&) {
      ++interruptions;
    }
    EXPECT_TRUE(std::ranges::equal(matching_needles(matcher, text, never), std::vector{0U}));
  }
  EXPECT_GT(interruptions, 10U);
}

TEST(MatcherInterrupt, FoldingAndWalkingPoll) {
  const std::string text = repeated("\xA3\xC1", 10 * Interrupt::kUnitsPerPoll);
  for (const Mode mode : {Mode::kWord, Mode::kSuffix}) {
    PollCounter counter;
    const Matcher matcher(Needles{"absent"}, {mode, true, "EUC_JP"}, counter.interrupt);
    EXPECT_FALSE(matches_any(matcher, text, counter.interrupt));
    EXPECT_GE(counter.polls, 9U);
  }
}

rk_bytes bytes(std::string_view text) { return {text.data(), text.size()}; }

TEST(MatcherAbi, HasTheOptionsAndAnswersOfSql) {
  const rk_bytes needles[] = {bytes("york"), {}, bytes("new york"), bytes("kel")};
  rk_matcher* matcher = nullptr;
  ASSERT_EQ(rk_matcher_compile(needles, 4, {true, RK_MATCH_WORD, nullptr}, nullptr, &matcher), RK_OK);
  EXPECT_GT(rk_matcher_memory(matcher), 0U);
  const rk_bytes text = bytes("\u212Aelvin, NEW YOR\u212A!");

  bool answer = false;
  EXPECT_EQ(rk_match_any(matcher, text, nullptr, &answer), RK_OK);
  EXPECT_TRUE(answer);

  uint32_t* indexes;
  size_t count;
  ASSERT_EQ(rk_match_needles(matcher, text, nullptr, &indexes, &count), RK_OK);
  EXPECT_EQ(std::vector(indexes, indexes + count), (std::vector{0U, 2U}));
  std::free(indexes);

  rk_find_cursor cursor{};
  rk_span* spans;
  ASSERT_EQ(rk_match_spans(matcher, text, false, &cursor, nullptr, &spans, &count), RK_OK);
  ASSERT_EQ(count, 1U);
  EXPECT_EQ(testing::SpanFields(spans->start, spans->length, spans->offset, spans->size, spans->needle),
            testing::SpanFields(8, 8, 10, 10, 2));
  EXPECT_EQ(cursor.byte, text.size);
  std::free(spans);

  const rk_bytes stars = bytes("***");
  rk_bytes result;
  ASSERT_EQ(rk_match_replace(matcher, text, &stars, 1, nullptr, &result), RK_OK);
  EXPECT_EQ(std::string_view(result.data, result.size), "\u212Aelvin, ***!");
  std::free(const_cast<char*>(result.data));

  EXPECT_EQ(rk_match_replace(matcher, text, needles, 2, nullptr, &result), RK_INVALID_ARGUMENT);
  EXPECT_EQ(rk_match_any(matcher, {"a", size_t{RK_MAX_SEARCH_BYTES} + 1}, nullptr, &answer),
            RK_LIMIT_EXCEEDED);
  rk_matcher_free(matcher);
}

TEST(MatcherAbi, TakesExceptionsAndRefusesWhatIsNoHost) {
  const rk_bytes list[] = {bytes("0.0.0.0 cdn.test"), bytes("||fonts.cdn.test^"), bytes("cdn.test/fonts")};
  const rk_matcher_options options{false, RK_MATCH_DOMAIN, nullptr};
  rk_matcher* matcher = nullptr;
  EXPECT_EQ(rk_matcher_compile_except(list, 1, list + 1, 2, options, nullptr, &matcher), RK_INVALID_ARGUMENT);
  EXPECT_STREQ(rk_last_error(),
               "allowed string 2 is not a host name, a line of a hosts file or ||name^: \"cdn.test/fonts\"");
  ASSERT_EQ(rk_matcher_compile_except(list, 1, list + 1, 1, options, nullptr, &matcher), RK_OK);
  rk_bytes result;
  ASSERT_EQ(rk_match_redact(matcher, bytes("fonts.cdn.test a.cdn.test"), bytes("*"), nullptr, &result),
            RK_OK);
  EXPECT_EQ(std::string_view(result.data, result.size), "fonts.cdn.test a.*");
  std::free(const_cast<char*>(result.data));
  rk_matcher_free(matcher);
}

TEST(MatcherAbi, RefusalsComeBeforeAnythingIsRead) {
  const rk_bytes too_long{"a", size_t{RK_MAX_SEARCH_BYTES} + 1};
  rk_matcher* matcher = nullptr;
  EXPECT_EQ(rk_matcher_compile(&too_long, 1, {true, RK_MATCH_WORD, nullptr}, nullptr, &matcher),
            RK_LIMIT_EXCEEDED);
  EXPECT_EQ(rk_matcher_compile(&too_long, RK_MAX_NEEDLES + 1, {}, nullptr, &matcher), RK_LIMIT_EXCEEDED);
  EXPECT_EQ(rk_matcher_compile(nullptr, 0, {false, RK_MATCH_WORD, "SJIS"}, nullptr, &matcher),
            RK_INVALID_ARGUMENT);
  EXPECT_STREQ(rk_last_error(), "matchers do not know the encoding \"SJIS\"");
  EXPECT_EQ(matcher, nullptr);
}

}  // namespace
}  // namespace rk::matcher
