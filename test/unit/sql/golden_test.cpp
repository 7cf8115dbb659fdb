#include <gtest/gtest.h>

#include <fstream>

#include "rk_fingerprint/sql.h"
#include "support/sql_invariants.h"
#include "support/vector_targets.h"

namespace rk::testing {
namespace {

TEST(FingerprintGolden, StoredFingerprintsStayTheSame) {
  ASSERT_EQ(rk_rules_version(), 2);
  std::ifstream file(RK_TEST_DATA "/golden_fingerprints.tsv");
  size_t checked = 0;
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with('#')) continue;
    const size_t folds = line.find('\t') + 1;
    const size_t statement = line.find('\t', folds) + 1;
    const rk_bytes query{line.data() + statement, line.size() - statement};
    for_each_vector_target([&](const char* target) {
      uint64_t fingerprint = 0;
      ASSERT_EQ(
          rk_fingerprint(query, folds_named_in(line.substr(folds, statement - folds)), nullptr, &fingerprint),
          RK_OK);
      EXPECT_EQ(fingerprint, std::stoull(line, nullptr, 16)) << target << ": " << line;
    });
    ++checked;
  }
  EXPECT_GT(checked, 200);
}

}  // namespace
}  // namespace rk::testing
