#include <gtest/gtest.h>

#include "support/guarded_text.h"
#include "support/similarity_checks.h"
#include "unit/similarity/texts.h"

namespace rk::testing {
namespace {

std::set<uint64_t> chunk_hashes(std::string_view data, size_t average) {
  Interrupt never;
  std::set<uint64_t> hashes;
  for (const similarity::Chunk& chunk : similarity::chunks(data, average, never)) hashes.insert(chunk.hash);
  return hashes;
}

size_t count_missing(const std::set<uint64_t>& hashes, const std::set<uint64_t>& from) {
  return std::ranges::count_if(hashes, [&](uint64_t hash) { return !from.contains(hash); });
}

TEST(Chunks, EqualTheDefinitionAndReassemble) {
  std::mt19937 random(1);
  GuardedText guarded(300000);
  for (int trial = 0; trial < 400; ++trial) {
    std::string data = random_bytes(random, trial < 100 ? trial : random() % 3000);
    for (size_t period = 1 + random() % 60, left = trial % 2 * 2000; left-- > 0 && data.size() >= period;) {
      data += data[data.size() - period];
    }
    data += random_bytes(random, trial % 4 * 100);
    ASSERT_TRUE(chunks_are_right(guarded.at_end(data), 64 + random() % 200)) << trial;
  }
  EXPECT_TRUE(chunks_are_right(guarded.at_end(random_bytes(random, 300000)), 70000));
  EXPECT_TRUE(chunks_are_right(std::string(300000, 0), 8192));
}

TEST(Chunks, HaveTheAverageSizeAskedFor) {
  std::mt19937 random(2);
  const std::string data = random_bytes(random, 8 << 20);
  Interrupt never;
  for (const size_t average : {64, 1000, 8192}) {
    EXPECT_NEAR(double(data.size()) / double(similarity::chunks(data, average, never).size()), average,
                0.07 * average);
  }
}

TEST(Chunks, OneByteInsertedIntoTenMegabytesChangesAtMostThree) {
  std::mt19937 random(3);
  const std::string data = random_bytes(random, 10 << 20);
  const std::set<uint64_t> before = chunk_hashes(data, 8192);
  for (int trial = 0; trial < 20; ++trial) {
    const auto after =
        chunk_hashes(std::string(data).insert(random() % data.size(), 1, char(random())), 8192);
    EXPECT_LE(count_missing(after, before), 3);
    EXPECT_LE(count_missing(before, after), 3);
  }
}

// The hardest place for an edit: it takes the cut away.
TEST(Chunks, OneByteInsertedJustBeforeACutChangesAtMostThree) {
  std::mt19937 random(4);
  const std::string data = random_bytes(random, 400000);
  const std::set<uint64_t> before = chunk_hashes(data, 2048);
  for (const size_t end : naive::chunk_ends(data, 2048)) {
    const auto after =
        chunk_hashes(std::string(data).insert(end - 1 - random() % 50, 1, char(random())), 2048);
    EXPECT_LE(count_missing(after, before), 3);
    EXPECT_LE(count_missing(before, after), 3);
  }
}

TEST(Chunks, AMarkInEveryRecordDoesNotBlockTheCuts) {
  std::mt19937 random(5);
  const std::string noise = random_bytes(random, 100000);
  const std::string mark = noise.substr(naive::chunk_ends(noise, 2048)[1] - 64, 64);
  std::string records;
  while (records.size() < 400000) records += mark + random_bytes(random, 100);
  EXPECT_LE(count_missing(chunk_hashes(records.substr(1000), 2048), chunk_hashes(records, 2048)), 3);
}

}  // namespace
}  // namespace rk::testing
