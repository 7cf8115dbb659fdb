// Collisions, worst cases, limits and interruption.
#include <gtest/gtest.h>

#include <random>
#include <string>
#include <thread>
#include <vector>

#include "rk_fingerprint/search.h"
#include "support/naive_search.h"
#include "support/poll_counter.h"

namespace rk::search {
namespace {

using testing::first_disagreement;
using testing::Needles;
using testing::PollCounter;
using testing::repeated;

constexpr Encoding kBytes(Encoding::kSingleByte);

std::vector<std::string> random_words(size_t count, size_t shortest, size_t longest) {
  std::mt19937 random(1);
  std::vector<std::string> words(count);
  for (std::string& word : words) {
    word.resize(shortest + random() % (longest - shortest + 1));
    for (char& letter : word) letter = char('a' + random() % 26);
  }
  return words;
}

TEST(SearchCollision, EqualHashesAreRejectedByVerification) {
  // Adding one factor to the other's word, and taking the other away, leaves the sum of products as it was.
  const std::string needle = "0123456789abcdef";
  const uint64_t words[] = {load<uint64_t>(&needle[0]) + kTailFactor,
                            load<uint64_t>(&needle[8]) - kHeadFactor};
  const std::string impostor(reinterpret_cast<const char*>(words), sizeof words);
  ASSERT_NE(impostor, needle);
  ASSERT_EQ(hash_window(impostor.data(), 16), hash_window(needle.data(), 16));

  Interrupt never;
  const NeedleList needles(Needles{needle}, {}, never);
  const Anchor anchors[] = {{0, 0}};
  const AnchorTable table(needles, anchors, 16, never);
  const WindowFilter filter(needles, anchors, 16, 1, never);
  for (const std::string& text : {needle, impostor}) {
    Verifier verifier(needles, text, 0, text.size(), nullptr, SIZE_MAX, never);
    EXPECT_EQ(filter.scan(table, verifier, 0, 1), text == needle);
    EXPECT_EQ(verifier.work(), Verifier::kWorkPerCandidate) << "the filter and the table must let it through";
  }
}

TEST(SearchWorstCase, OrdinaryTextBuildsNoAutomaton) {
  const auto words = random_words(5000, 6, 16);
  Interrupt never;
  const NeedleSet set(Needles(words.begin(), words.end()), {}, kBytes, never);
  std::string text;
  for (const std::string& word : words) text += word + ' ';
  EXPECT_EQ(matching(set, text, never).size(), words.size());
  EXPECT_FALSE(set.has_automaton());
}

// A few short needles would give all the others one short anchor, and each row would then walk through them.
TEST(SearchWorstCase, NumberedNamesAreToldApart) {
  for (const auto& [before, after] : {std::pair("user", ""), {"www.", ".example.org"}, {"x.yz-", ""}}) {
    std::vector<std::string> names;
    for (size_t number = 1; number < 30000; ++number)
      names.push_back(before + std::to_string(number) + after);
    Interrupt never;
    const NeedleSet set(Needles(names.begin(), names.end()), {}, kBytes, never);
    PollCounter counter;
    const std::string text = repeated(std::string(80, ' ') + before + "29999" + after, 1000);
    EXPECT_EQ(matching(set, text, counter.interrupt).back(), names.size() - 1) << before;
    EXPECT_LE(counter.polls, 10U) << before;
    EXPECT_FALSE(set.has_automaton()) << before;
  }
}

TEST(SearchWorstCase, WorkIsLinearWhenEveryPieceOfANeedleIsInTheText) {
  const auto work_at = [](size_t scale) {
    const std::string needle(2000 * scale, 'a');
    const std::string text = repeated(needle.substr(1) + 'b', 50);
    PollCounter counter;
    const NeedleSet set(Needles{needle}, {}, kBytes, counter.interrupt);
    EXPECT_FALSE(set.occurs_in(text, counter.interrupt));
    EXPECT_TRUE(set.occurs_in(text + needle, counter.interrupt));
    return counter.polls;
  };
  EXPECT_LE(work_at(10), 12 * work_at(1));
}

TEST(SearchWorstCase, NestedNeedlesGiveRightAnswersThroughTheAutomaton) {
  std::vector<std::string> runs;
  for (size_t length = 40; length > 0; --length) runs.emplace_back(length, 'a');
  runs.emplace_back("aa");
  const Needles needles(runs.begin(), runs.end());
  Interrupt never;
  const NeedleSet set(needles, {}, kBytes, never);
  EXPECT_EQ(first_disagreement(set, needles, repeated(std::string(333, 'a') + 'b', 30)), "");
  EXPECT_TRUE(set.has_automaton());
}

TEST(SearchWorstCase, ABatchIsBoundedWhateverTheText) {
  std::vector<std::string> runs;
  for (size_t length = 1; length <= 1000; ++length) runs.emplace_back(length, 'a');
  Interrupt never;
  const NeedleSet set(Needles(runs.begin(), runs.end()), {}, kBytes, never);
  const std::string text(1 << 20, 'a');
  Matches batch;
  const CharacterCursor cursor = find_batch(set, text, {}, batch, never);
  EXPECT_LT(batch.size(), set.block_bytes() + runs.size());
  EXPECT_EQ(batch.size(), cursor.byte * runs.size());
  EXPECT_EQ(matching(set, text, never).size(), runs.size());
}

TEST(SearchWorstCase, ThreadsShareASetWhileItBuildsItsAutomaton) {
  const std::string needle(500, 'a');
  const std::string text = repeated(needle.substr(1) + 'b', 100) + needle;
  Interrupt never;
  const NeedleSet set(Needles{needle}, {}, kBytes, never);
  std::jthread threads[4];
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      Interrupt own;
      EXPECT_EQ(testing::core_occurrences(set, text, own), testing::Occurrences({{50000, 0}}));
    });
  }
}

TEST(SearchMemory, AtMost64BytesANeedleBeyondTheirOwn) {
  for (const size_t count : {1000, 1821, 3641, 30000}) {
    for (const size_t shortest : {4, 6, 20}) {
      auto words = random_words(count, shortest, 40);
      words.back() = words.front();
      Interrupt never;
      const NeedleSet set(Needles(words.begin(), words.end()), {}, kBytes, never);
      EXPECT_LE(set.memory() - set.needles().total_bytes(), 64 * count) << count << " from " << shortest;
    }
  }
}

TEST(SearchSpellings, NeedlesAreEqualOnlyIfSpelledAlike) {
  Interrupt never;
  const NeedleSet set(Needles{"ab", "x", "ab", "ab", "b"}, Needles{"AB", "x", "ab", "AB", "B"}, kBytes,
                      never);
  EXPECT_TRUE(std::ranges::equal(matching(set, "cab", never), std::vector<uint32_t>{0, 2, 4}));
}

TEST(SearchInterrupt, ASetStillWorksAfterAnInterruptionAnywhere) {
  const std::string needle(20000, 'a');
  const std::string text = repeated(needle.substr(1) + 'b', 5) + needle;
  size_t interruptions = 0;
  for (size_t stop_at = 1; stop_at < 1000; stop_at += stop_at / 8 + 1) {
    Interrupt never;
    const NeedleSet set(Needles{needle}, {}, kBytes, never);
    PollCounter counter{.stop_at = stop_at};
    try {
      EXPECT_TRUE(set.occurs_in(text, counter.interrupt));
    } catch (const Interrupted&) {
      ++interruptions;
    }
    EXPECT_TRUE(set.occurs_in(text, never));
  }
  EXPECT_GT(interruptions, 20U);
}

TEST(SearchInterrupt, CompilingAndScanningPoll) {
  const auto words = random_words(20000, 8, 16);
  PollCounter counter;
  const NeedleSet set(Needles(words.begin(), words.end()), {}, kBytes, counter.interrupt);
  EXPECT_GE(counter.polls, 5U);
  counter.polls = 0;
  EXPECT_FALSE(set.occurs_in(std::string(20 * Interrupt::kUnitsPerPoll, '.'), counter.interrupt));
  EXPECT_GE(counter.polls, 15U);
}

TEST(SearchLimits, RefusalsComeBeforeAnythingIsRead) {
  const rk_bytes needle{"a", 1};
  rk_needles* set = nullptr;
  EXPECT_EQ(rk_needles_compile(&needle, nullptr, RK_MAX_NEEDLES + 1, RK_ENCODING_UTF8, nullptr, &set),
            RK_LIMIT_EXCEEDED);
  EXPECT_STREQ(rk_last_error(), "10000001 needles exceed the limit of 10000000");

  const rk_bytes too_long{"a", size_t{RK_MAX_SEARCH_BYTES} + 1};
  EXPECT_EQ(rk_needles_compile(&too_long, nullptr, 1, RK_ENCODING_UTF8, nullptr, &set), RK_LIMIT_EXCEEDED);

  ASSERT_EQ(rk_needles_compile(&needle, nullptr, 1, RK_ENCODING_UTF8, nullptr, &set), RK_OK);
  rk_truth answer;
  EXPECT_EQ(rk_contains_any(set, too_long, nullptr, &answer), RK_LIMIT_EXCEEDED);
  EXPECT_STREQ(rk_last_error(), "haystack of 2147483648 bytes exceeds the limit of 2147483647 bytes");
  rk_bytes result;
  EXPECT_EQ(rk_replace_all(set, needle, &too_long, 1, nullptr, &result), RK_LIMIT_EXCEEDED);
  rk_needles_free(set);
}

}  // namespace
}  // namespace rk::search
