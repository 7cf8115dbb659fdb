#include <gtest/gtest.h>

#include "core/sql/texts/cut_text.h"
#include "support/orm_generator.h"
#include "support/sql_invariants.h"

namespace rk::testing {
namespace {

// Against the normalized text, so that no byte of a value can help.
bool could_begin(std::string_view cut, std::string_view whole) {
  Interrupt never;
  return sql::CutText(cut, never).could_begin(normalize(whole));
}

void expect_every_cut_to_hold(const std::string& statement) {
  Interrupt never;
  const std::string whole = normalize(statement);
  for (size_t size = 0; size <= statement.size(); ++size) {
    const std::string cut = statement.substr(0, size);
    ASSERT_TRUE(sql::CutText(cut, never).could_begin(whole)) << cut << "\n" << statement << "\n" << whole;
  }
}

TEST(PrefixOf, HoldsForEveryCutOfGeneratedStatements) {
  OrmGenerator generator(1);
  for (int round = 0; round < 400; ++round)
    ASSERT_NO_FATAL_FAILURE(expect_every_cut_to_hold(generator.statement()));
}

TEST(PrefixOf, HoldsWhereALaterTokenChangesAnEarlierOne) {
  for (
      const char* statement : {
          R"(SELECT "position"(a), "a""b", t.order, t.orders, allowed, nullable, ascii(b), trueness FROM "U")",
          "SELECT a FROM t INNER JOIN u ON a != - - 1.5e+3 LEFT OUTER JOIN v ON b=/* c */0x1F OR c=--\n.5",
          R"(SELECT a ORDER BY 1 + 2, (1), 10 ASC NULLS FIRST, (2) * 3 LIMIT ALL)",
          R"(SELECT a GROUP BY ROLLUP (1, 2), GROUPING SETS ((1, 2), (3)), 1_000)",
          R"(SELECT a IN (date 'x' + 1, 2), b IN ((1::int) + 2), c IN (CAST('1' AS timestamp with time zone), d))",
          R"(SELECT a IN ('1'::timestamp(3) without time zone, f(x), 3), b IN (interval '1' day to second))",
          R"(SELECT a=%s, b=%(name)s, c=:name, d=?, e ??| f, g %% 2, h IN %s, i @?? ?1, j->>'k', l<->m)",
          R"(SELECT $tag$a$b$tag$, E'\'', B'1', U&'a' UESCAPE '!', n'a', a$1, b LIKE$1, c IS NFC NORMALIZED)",
          R"(SELECT 1 FROM t WHERE a.U&"d!0061ta" UESCAPE '!' = 1; SET a.b TO on, 2; SET c = DEFAULT;; COMMIT;)",
          R"(INSERT INTO t VALUES (DEFAULT, ARRAY[[1], [2]]), (1, now()), (2, now()) RETURNING a[1:2])",
          R"(COPY t FROM STDIN (NULL 'a'); FETCH FORWARD 5 FROM c; CREATE TABLE t (a numeric(10, -2) NOT NULL))",
      }) {
    // `u` alone is not taken for the start of U&"...", or it would be the start of every name.
    if (std::string_view(statement).find("U&\"") == std::string_view::npos) {
      expect_every_cut_to_hold(statement);
      continue;
    }
    const std::string text = statement;
    for (size_t size = 0; size <= text.size(); ++size)
      EXPECT_TRUE(text.substr(size, 2) == "&\"" || could_begin(text.substr(0, size), text))
          << text.substr(0, size);
  }
}

TEST(PrefixOf, HoldsForOtherValuesAndLists) {
  EXPECT_TRUE(could_begin("select * /* c */ FROM \"kiln\" WHERE id IN (7, 8, 9, 1",
                          "SELECT * FROM kiln WHERE id IN ($1) AND b"));
  EXPECT_TRUE(could_begin("INSERT INTO t VALUES (1, 'a'), (2, 'b'), (3, 'cu",
                          "INSERT INTO t VALUES ($1, $2) RETURNING id"));
  EXPECT_TRUE(could_begin("", "SELECT 1"));
  EXPECT_TRUE(could_begin("/* only a com", ""));
}

TEST(PrefixOf, FailsForOtherStatements) {
  const std::pair<const char*, const char*> pairs[] = {
      {"SELECT * FROM po", "SELECT * FROM kiln"},
      {"SELECT * FROM a", "SELECT * FROM kiln"},
      {"SELECT * FROM u", "SELECT * FROM kiln"},
      {"SELECT * FROM kiln ", "SELECT * FROM kiln_log"},
      {"SELECT * FROM kiln_log", "SELECT * FROM kiln"},
      {"SELECT * FROM \"Ki", "SELECT * FROM kiln"},
      {"SELECT * FROM ki", "SELECT * FROM \"Kiln\""},
      {"SELECT * FROM kiln WH", "SELECT * FROM kiln"},
      {"SELECT * FROM kiln WHERE", "SELECT * FROM kiln ORDER BY a"},
      {"SELECT * FROM kiln;", "SELECT * FROM kiln WHERE a"},
      {"SELECT * FROM kiln; S", "SELECT * FROM kiln"},
      {"SELECT a FROM t WHERE a = 'cut", "SELECT a FROM t WHERE a = b"},
      {"SELECT a FROM t WHERE a = b", "SELECT a FROM t WHERE a = c"},
      {"SELECT a FROM t WHERE a <", "SELECT a FROM t WHERE a > 1"},
      {"SELECT a FROM t WHERE a IN (1, 2) AND", "SELECT a FROM t WHERE a IN (1) OR b"},
      {"SELECT a FROM t WHERE a IN (SELECT b", "SELECT a FROM t WHERE a IN (1)"},
      {"SELECT a FROM t WHERE a IN (1 + b", "SELECT a FROM t WHERE a IN (1)"},
      {"SELECT lower(name", "SELECT lower('a')"},
      {"SELECT f(1,", "SELECT f(1)"},
      {"SELECT a FROM t ORDER BY 2 ", "SELECT a FROM t ORDER BY 1"},
      {"INSERT INTO t VALUES (1, 2, 3", "INSERT INTO t VALUES (1, 2)"},
      {"SELECT 1", ""},
  };
  for (const auto& [cut, whole] : pairs) EXPECT_FALSE(could_begin(cut, whole)) << cut << "\n" << whole;
}

// Lists aside, a cut that has passed the first difference by two tokens can no longer become the other
// statement.
TEST(PrefixOf, FailsSoonAfterTwoGeneratedStatementsPart) {
  OrmGenerator generator(2);
  size_t checked = 0;
  for (int round = 0; round < 1500; ++round) {
    const std::string first = normalize(generator.statement());
    const std::string second = normalize(generator.statement());
    size_t end =
        std::mismatch(first.begin(), first.end(), second.begin(), second.end()).first - first.begin();
    for (int spaces = 0; spaces < 3 && end < first.size(); ++spaces) end = first.find(' ', end + 1);
    const std::string cut = first.substr(0, end);
    if (end >= first.size() || cut.find("in (") != cut.npos || cut.find("array[") != cut.npos ||
        cut.find("values (") != cut.npos)
      continue;
    EXPECT_FALSE(could_begin(cut, second)) << cut << "\n" << second;
    ++checked;
  }
  EXPECT_GT(checked, 1000);
}

}  // namespace
}  // namespace rk::testing
