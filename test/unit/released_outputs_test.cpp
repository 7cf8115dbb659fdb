// What users stored with a release must stay valid. A normalized text changes only where it was wrong, and
// then with the rules version. The other outputs never change.
#include "support/released_outputs.h"

#include <gtest/gtest.h>

#include <fstream>

#include "support/vector_targets.h"

namespace rk::testing::released {
namespace {

// Under the sanitizers a sample does, since the plain build runs them all.
#ifdef NDEBUG
constexpr unsigned kBatchStep = 1;
#else
constexpr unsigned kBatchStep = 25;
#endif

std::vector<std::string> lines_of(const std::string& name) {
  std::vector<std::string> lines;
  std::ifstream file(RK_TEST_DATA "/released/" + name);
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with('#')) lines.push_back(line);
  }
  return lines;
}

TEST(ReleasedOutputs, DigestsStayTheSame) {
  const std::vector<std::string> lines = lines_of("digests.tsv");
  size_t first = 0;
  for (const Family& family : kFamilies) {
    ASSERT_LE(first + family.batches, lines.size());
    for (unsigned batch = 0; batch < family.batches; batch += kBatchStep)
      EXPECT_EQ(digest_line(family, batch), lines[first + batch]);
    first += family.batches;
  }
  EXPECT_EQ(first, lines.size());
}

// Three lines for each: the folds as a number, the statement, its text.
TEST(ReleasedOutputs, TextsStayTheSame) {
  const std::vector<std::string> lines = lines_of("texts.txt");
  ASSERT_GT(lines.size(), 1000);
  ASSERT_EQ(lines.size() % 3, 0);
  for_each_vector_target([&](const char* target) {
    for (size_t at = 0; at < lines.size(); at += 3)
      EXPECT_EQ(normalized(lines[at + 1], std::stoul(lines[at])), lines[at + 2])
          << target << ": " << lines[at + 1];
  });
}

}  // namespace
}  // namespace rk::testing::released
