// Runs the .cases files of test/data.
#include <gtest/gtest.h>

#include <fstream>
#include <set>

#include "support/sql_invariants.h"
#include "support/vector_targets.h"

namespace rk::testing {
namespace {

struct Case {
  std::string header;
  uint32_t folds = 0;
  std::vector<std::string> statements;
};

void PrintTo(const Case& printed, std::ostream* out) { *out << printed.header; }

std::string with_line_breaks(std::string text) {
  for (const auto& [symbol, character] : {std::pair<std::string, char>{"⏎", '\n'}, {"␍", '\r'}}) {
    for (size_t at = 0; (at = text.find(symbol)) != std::string::npos;)
      text.replace(at, symbol.size(), 1, character);
  }
  return text;
}

std::vector<Case> read_cases(const std::string& name) {
  std::vector<Case> cases;
  std::ifstream file(RK_TEST_DATA "/" + name);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("  ")) {
      cases.back().statements.push_back(with_line_breaks(line.substr(2)));
    } else if (!line.empty() && line[0] != '#') {
      cases.push_back({line, folds_named_in(line.substr(0, line.find(':'))), {}});
    }
  }
  return cases;
}

class Cases : public ::testing::TestWithParam<Case> {};

TEST_P(Cases, Hold) {
  const auto& [header, folds, statements] = GetParam();
  std::set<std::string> texts;
  for (const std::string& statement : statements) {
    texts.insert(normalize(statement, folds));
    EXPECT_EQ(broken_normalizer_invariant(statement, folds), "");
  }
  if (header.starts_with("text")) {
    EXPECT_EQ(texts, std::set{statements.back()});
  } else if (header.starts_with("hide")) {
    for (const std::string& text : texts)
      EXPECT_FALSE(text.empty() || text.find("anary") != std::string::npos) << text;
  } else {
    EXPECT_EQ(texts.size(), header.starts_with("same") ? 1 : statements.size())
        << ::testing::PrintToString(texts);
  }
}

TEST_P(Cases, DoNotDependOnWhereBlocksAndBatchesEnd) {
  for (const std::string& statement : GetParam().statements) {
    const std::string expected = normalize(statement, GetParam().folds);
    const auto check_after = [&](size_t spaces) {
      ASSERT_EQ(normalize(std::string(spaces, ' ') + statement, GetParam().folds), expected) << spaces;
    };
    for_each_vector_target([&](const char* target) {
      SCOPED_TRACE(target);
      for (size_t spaces = 0; spaces < 64; ++spaces) check_after(spaces);
    });
    for (size_t inside = 0; inside < statement.size(); ++inside)
      check_after(sql::TokenBatch::kWindow + 30 - inside);
  }
}

INSTANTIATE_TEST_SUITE_P(Grouping, Cases, ::testing::ValuesIn(read_cases("grouping.cases")));
INSTANTIATE_TEST_SUITE_P(Orm, Cases, ::testing::ValuesIn(read_cases("orm.cases")));
INSTANTIATE_TEST_SUITE_P(Orm2, Cases, ::testing::ValuesIn(read_cases("orm2.cases")));
INSTANTIATE_TEST_SUITE_P(Corrections, Cases, ::testing::ValuesIn(read_cases("corrections.cases")));
INSTANTIATE_TEST_SUITE_P(FoldEdges, Cases, ::testing::ValuesIn(read_cases("fold_edges.cases")));
INSTANTIATE_TEST_SUITE_P(Normalization, Cases, ::testing::ValuesIn(read_cases("normalization.cases")));

}  // namespace
}  // namespace rk::testing
