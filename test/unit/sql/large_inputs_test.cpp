// Shapes that would overflow a stack, or take hours, if anything recursed or went back over the text.
#include <gtest/gtest.h>

#include "support/sql_invariants.h"

namespace rk::testing {
namespace {

constexpr size_t kCount = 20'000;

std::string repeat(std::string_view piece, size_t count = kCount) {
  std::string text;
  for (size_t i = 0; i < count; ++i) text += piece;
  return text;
}

std::string numbered(std::string_view before, std::string_view after) {
  std::string text;
  for (size_t i = 0; i < kCount; ++i) text.append(before).append(std::to_string(i)).append(after);
  return text;
}

TEST(LargeSql, LongListsCollapse) {
  EXPECT_EQ(normalize("SELECT a IN (" + numbered("", ", ") + "0)"), "select a in ($1)");
  EXPECT_EQ(normalize("VALUES " + numbered("(", ", now()), ") + "(0, now())"), "values ($1, now())");
  EXPECT_EQ(normalize("SELECT a IN " + repeat("(") + "1" + repeat(")")), "select a in ($1)");
  EXPECT_EQ(normalize("SELECT " + numbered("a = ", " OR ") + "a = 0", folds_named_in("repeats")),
            "select a = $1");
}

TEST(LargeSql, DeepNestsAndLongBatchesCollapse) {
  const uint32_t orm = sql::mask_named("orm");
  EXPECT_EQ(normalize("SELECT " + repeat("(") + "a = 0" + numbered(" OR a = ", ")"), orm), "select a = $1");
  EXPECT_EQ(normalize("SELECT " + repeat("CAST(ARRAY[") + repeat("] AS int[])"), orm), "select $1");
  EXPECT_EQ(normalize(numbered("UPDATE t SET a = ", "; ") + "UPD", orm), "update t set a = $1");
}

TEST(LargeSql, DistinctRowsStayAndTheirRepeatsGo) {
  const std::string rows = numbered("(1, c", "), ");
  const std::string once = normalize("VALUES " + rows);
  EXPECT_TRUE(once.ends_with(", ($20000, c19999)"));
  EXPECT_EQ(normalize("VALUES " + rows + rows), once);
}

TEST(LargeSql, TokensLongerThanABatch) {
  EXPECT_EQ(normalize(repeat("/*") + repeat("*/") + "'" + repeat("''") + "', " + repeat("9")), "$1, $2");
  EXPECT_EQ(normalize("SELECT " + repeat("+-") + "1"), "select $1");
  EXPECT_EQ(normalize(repeat("A") + " \"" + repeat("b") + "\" " + repeat("<")),
            repeat("a") + " " + repeat("b") + " " + repeat("<"));
}

// Polls stand in for time, since every loop reports its work. Sorting adds a logarithm; going back over
// the text would cost a hundred times as much.
TEST(LargeSql, WorkIsLinearAndTheInvariantsHold) {
  const std::pair<const char*, const char*> nests[] = {
      {"(", ")"},
      {"a in (1, f(2), g(3), ", ")"},
      {"array[", ", 1]"},
      {"cast(", " as int)"},
      {"(b or a and ", ")"},
      {"case when a then ", " end"},
      {"(select b x, a from t k, ", " s order by 1)"},
      {"(with k as ", " table k)"},
      {"=?", ""},
      {"+", ""},
      {"a.", ""},
      {"asc ", ""},
      {"inner ", ""},
      {"select 1 union all ", ""},
      {"::a", ""},
      {"insert into t (b, a) values (1, ", ")"},
      {"with recursive a as (", ")"},
      {"a = cast(", ""},
      {"$a$b", ""},
      {"array[", ", a]"},
      {"(", ")::int[]"},
      {"((select ", ") union (select 1))"},
      {"update t set a = (", ")"},
      {"insert into t values (", ") returning a"},
      {"offset cast(", ""},
      {"#{", ""},
      {"$<a ", ""},
      {"=@", ""},
      {"(values %s) v (a, ", ""},
      {"1; select ", ""},
      {"1; select a, ", "+ 1"},
      {"a from t a, (select a, ", ") a(a)"},
      {"set a = 1, (a) and ", ""},
      {"a as order, ", ""},
      {"case a(", ""},
      {"abcdef12", ""},
      {"* from (select ", ") s union select b, a"},
      {"(with k as (select * from k) select * from k union select ", ")"},
      {"a = (", ") in (1)"},
      {"'--\\'\n' ", "'"},
      {"'a\\'s' ", ""},
      {"1; alter role a password b", ""}};
  for (const auto& [open, close] : nests) {
    const auto polls_for = [open = open, close = close](size_t depth) {
      size_t polls = 0;
      Interrupt counting([](void* counter) { return ++*static_cast<size_t*>(counter) == 0; }, &polls);
      const std::string text = "select " + repeat(open, depth) + "1" + repeat(close, depth);
      sql::tables_of(sql::Normalized(text, sql::Folds(sql::Folds::kAll), counting).text(), counting);
      EXPECT_EQ(broken_normalizer_invariant(text, depth < kCount ? sql::Folds::kAll : 0).substr(0, 200), "")
          << open;
      return polls;
    };
    EXPECT_LE(polls_for(kCount), 15 * (polls_for(kCount / 10) + 1)) << open;
  }
}

}  // namespace
}  // namespace rk::testing
