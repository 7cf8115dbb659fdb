#include <gtest/gtest.h>

#include <functional>
#include <memory>

#include "rk_fingerprint/similarity.h"
#include "support/guarded_text.h"
#include "unit/similarity/texts.h"

namespace rk::testing {
namespace {

// Owns the results, and stops a call at a chosen poll.
struct Host {
  size_t polls = 0;
  size_t stop_at = SIZE_MAX;
  std::vector<std::unique_ptr<char[]>> blocks{};
  rk_host callbacks{
      [](void* self) { return ++static_cast<Host*>(self)->polls >= static_cast<Host*>(self)->stop_at; },
      [](void* self, size_t size) -> void* {
        return static_cast<Host*>(self)->blocks.emplace_back(new char[size]).get();
      },
      this};
};

using Call = std::function<rk_status(const rk_host*)>;

template <class Row, class Function, class... Arguments>
Call for_rows(Function function, Arguments... arguments) {
  return [=](const rk_host* host) {
    Row* rows;
    size_t count;
    return function(arguments..., host, &rows, &count);
  };
}

template <class Value, class Function, class... Arguments>
Call for_value(Function function, Arguments... arguments) {
  return [=](const rk_host* host) {
    Value value;
    return function(arguments..., host, &value);
  };
}

std::vector<Call> every_call(rk_bytes text, rk_reading reading) {
  return {for_rows<int64_t>(rk_winnow, text, 12, 20, reading),
          for_value<double>(rk_similarity, text, text, reading),
          for_rows<rk_passage>(rk_shared_passages, text, text, 2, reading),
          for_rows<rk_repeat>(rk_repeats, text, 2, reading.encoding),
          for_value<rk_bytes>(rk_longest_repeat, text, reading.encoding),
          for_rows<rk_chunk>(rk_chunks, text, 64)};
}

std::vector<int64_t> fingerprints(std::string_view text, int32_t gram, int32_t guarantee,
                                  rk_reading reading) {
  Host host;
  int64_t* values = nullptr;
  size_t count = 0;
  EXPECT_EQ(rk_winnow({text.data(), text.size()}, gram, guarantee, reading, &host.callbacks, &values, &count),
            RK_OK);
  return {values, values + count};
}

// These values come from the Python in docs/reference/formats.md. They must hold on every processor.
TEST(SimilarityGolden, Fingerprints) {
  const rk_reading exact{RK_ENCODING_UTF8, false, nullptr}, loose{RK_ENCODING_UTF8, true, nullptr};
  using Values = std::vector<int64_t>;
  EXPECT_EQ(fingerprints("a", 12, 20, exact), (Values{2188929640685839625}));
  EXPECT_EQ(fingerprints("the quick brown fox jumps over", 12, 20, exact),
            (Values{119943964430996237, 136224244320000948, 197065278057369763}));
  EXPECT_EQ(fingerprints("«Ÿ ΣΑΣ» — Ж, あ😀", 3, 5, exact),
            (Values{92421266829055330, 569880953093002528, 775561580780462561, 836989348817199871,
                    1032213072116388015, 1213921688926864412, 1283004962049269418}));
  EXPECT_EQ(fingerprints("«Ÿ ΣΑΣ» — Ж, あ😀", 3, 5, loose), (Values{941930387390325114, 969918892367633382}));
}

TEST(SimilarityGolden, Chunks) {
  std::string data;
  for (int number = 1; number <= 300; ++number) data += std::to_string(number);
  Host host;
  rk_chunk* chunks;
  size_t count;
  ASSERT_EQ(rk_chunks({data.data(), data.size()}, 200, &host.callbacks, &chunks, &count), RK_OK);
  std::vector<std::array<uint64_t, 3>> found;
  for (const rk_chunk& chunk : std::span(chunks, count))
    found.push_back({chunk.offset, chunk.size, chunk.hash});
  EXPECT_EQ(found, (decltype(found){{0, 92, 438558134613312493},
                                    {92, 371, 2148040096500809178},
                                    {463, 88, 1071696222793823518},
                                    {551, 148, 111498683075605561},
                                    {699, 93, 762979631429673478}}));
}

// Pins the tables. test/integration/test_similarity_formats.py checks them against their definition.
TEST(SimilarityGolden, LooseRulesOfEveryEncoding) {
  std::vector<std::string> charsets{"UTF8",         "SQL_ASCII", "MULE_INTERNAL", "EUC_JP",
                                    "EUC_JIS_2004", "EUC_KR",    "EUC_CN",        "EUC_TW",
                                    "KOI8R",        "KOI8U",     "WIN866",        "WIN874"};
  for (int n = 1; n <= 10; ++n) charsets.push_back("LATIN" + std::to_string(n));
  for (int n = 5; n <= 8; ++n) charsets.push_back("ISO_8859_" + std::to_string(n));
  for (int n = 1250; n <= 1258; ++n) charsets.push_back("WIN" + std::to_string(n));
  uint64_t digest = 0;
  for (const std::string& charset : charsets) {
    const similarity::LooseRules& rules = similarity::LooseRules::of(charset);
    for (const uint32_t plane : {0x0U, 0x1U, 0xEU, 0x8FU, 0x8EA1U}) {
      for (uint32_t low = 0; low <= 0xFFFF; ++low) digest = digest * 1000003 + rules.fold(plane << 16 | low);
    }
  }
  EXPECT_EQ(digest, 6741931620911300837U);
}

TEST(SimilarityAbi, DamagedTextIsReadWithinItsBounds) {
  std::mt19937 random(1);
  GuardedText guarded(100);
  for (int trial = 0; trial < 600; ++trial) {
    const std::string half = random_bytes(random, trial % 25);
    const std::string_view text = guarded.at_end(half + half);
    Host host;
    for (const Call& call :
         every_call({text.data(), text.size()}, {rk_encoding(trial % 6), trial % 7 < 3, nullptr})) {
      ASSERT_EQ(call(&host.callbacks), RK_OK);
    }
  }
}

TEST(SimilarityAbi, OverlongUtf8IsNotTheCharacterThatItSpells) {
  const rk_reading exact{RK_ENCODING_UTF8, false, nullptr};
  EXPECT_NE(fingerprints("\xc1\xa1", 1, 1, exact), fingerprints("a", 1, 1, exact));
}

TEST(SimilarityAbi, StopsAtAnyPoll) {
  std::mt19937 random(2);
  const std::string text = random_bytes(random, 100000);
  for (const Call& call : every_call({text.data(), text.size()}, {RK_ENCODING_UTF8, true, nullptr})) {
    Host unhindered;
    ASSERT_EQ(call(&unhindered.callbacks), RK_OK);
    ASSERT_GT(unhindered.polls, 0);
    for (size_t stop_at = 1; stop_at <= unhindered.polls; stop_at += 1 + stop_at / 3) {
      Host host{.stop_at = stop_at};
      EXPECT_EQ(call(&host.callbacks), RK_INTERRUPTED);
    }
  }
}

TEST(SimilarityAbi, RefusesAnInputTooLongWithoutReadingIt) {
  for (const Call& call : every_call({"", size_t{1} << 30}, {RK_ENCODING_UTF8, false, nullptr})) {
    EXPECT_EQ(call(nullptr), RK_LIMIT_EXCEEDED);
    EXPECT_STREQ(rk_last_error(), "input of 1073741824 bytes exceeds the limit of 1073741823 bytes");
  }
}

TEST(SimilarityAbi, RefusesAnUnknownCharset) {
  EXPECT_EQ(every_call({"a", 1}, {RK_ENCODING_SINGLE_BYTE, true, "EBCDIC"})[0](nullptr), RK_INVALID_ARGUMENT);
}

}  // namespace
}  // namespace rk::testing
