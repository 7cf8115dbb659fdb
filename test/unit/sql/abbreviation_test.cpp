#include "core/sql/texts/abbreviation.h"

#include <gtest/gtest.h>

#include "support/orm_generator.h"
#include "support/sql_invariants.h"

namespace rk::testing {
namespace {

std::string label_of(std::string_view query, size_t width) {
  Interrupt never;
  return sql::abbreviate(query, width, Encoding(Encoding::kSingleByte), never);
}

TEST(Abbreviation, NeverPassesItsWidthAndLeavesWhatFits) {
  OrmGenerator generator(1);
  for (int round = 0; round < 6000; ++round) {
    const std::string text = round % 3 == 0   ? generator.statement()
                             : round % 3 == 1 ? generator.damaged()
                                              : generator.soup();
    const size_t width = 1 + generator.below(text.size() + 5);
    const std::string label = label_of(text, width);
    ASSERT_LE(label.size(), width) << text;
    ASSERT_EQ(label.find_first_of("\n\r"), label.npos) << text;
    if (round % 3 != 0) continue;
    const std::string normalized = normalize(text);
    ASSERT_EQ(label_of(normalized, normalized.size()), normalized);
  }
}

TEST(Abbreviation, KeepsTheTablesAndConditionsBehindAnyList) {
  std::string query = "select page.id";
  for (int column = 0; column < 2000; ++column) query += ", page.c" + std::to_string(column);
  EXPECT_EQ(label_of(query + " from page where page.live", 60),
            "select page.id, ...2000 from page where page.live");
}

TEST(Abbreviation, ShortensTheLongestListFirstAndOfEqualOnesTheEarliest) {
  const std::string whole = "select heat, glaze from pot";
  std::string rest;
  for (int arm = 0; arm < 40; ++arm) rest += " union " + whole;
  const std::string query = whole + rest + " union select heat, glaze, size from pot";
  const std::string last = " union select heat, ...2 from pot";
  EXPECT_EQ(label_of(query, query.size() - 1), whole + rest + last);
  const std::string shorter = "select heat, ...1 from pot" + rest + last;
  EXPECT_EQ(label_of(query, shorter.size()), shorter);
}

}  // namespace
}  // namespace rk::testing
