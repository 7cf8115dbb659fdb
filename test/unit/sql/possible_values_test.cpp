#include "core/sql/texts/possible_values.h"

#include <gtest/gtest.h>

#include <random>

#include "core/sql/facts/facts.h"
#include "core/sql/folds/folds.h"
#include "core/sql/texts/value_count.h"
#include "support/comment_invariants.h"

namespace rk::testing {
namespace {

std::string normalized(std::string_view statement) {
  Interrupt never;
  return std::string(sql::Normalized(statement, sql::Folds(), never).text());
}

std::string shown(std::string_view statement) {
  Interrupt never;
  return sql::without_possible_values(normalized(statement), never);
}

TEST(PossibleValues, AreHiddenWhereverAValueCanStand) {
  for (const std::string_view pattern :
       {"UPDATE t SET pw = @ WHERE id = 1",
        "UPDATE t SET a = 1, pw = @, b = 2",
        "UPDATE t SET (a, b) = (1, @)",
        "INSERT INTO t VALUES (@)",
        "INSERT INTO t (a, b) VALUES (1, @), (@, 2)",
        "INSERT INTO t SELECT @, 1",
        "INSERT INTO t VALUES (1) ON CONFLICT (a) DO UPDATE SET b = @",
        "SELECT a FROM t WHERE b = @",
        "SELECT a FROM t WHERE @ = b",
        "SELECT a FROM t WHERE @ = md5(b) OR @ = crypt('x', b)",
        "SELECT a FROM t WHERE b IN (@, @)",
        "SELECT a FROM t WHERE b LIKE @ ESCAPE @",
        "SELECT a FROM t WHERE b BETWEEN @ AND @",
        "SELECT a FROM t WHERE b = ANY (ARRAY[@])",
        "SELECT crypt(@, salt)",
        "SELECT max(a = @), sum(length(@)) FROM t",
        "SELECT a || @ FROM t",
        "SELECT @ || a FROM t",
        "SELECT pw = @ FROM t",
        "SELECT CASE a WHEN @ THEN @ ELSE @ END FROM t",
        "SELECT * FROM login(@)",
        "SELECT * FROM t JOIN u ON u.a = @",
        "SELECT a FROM t WHERE b IS DISTINCT FROM @",
        "SELECT a AT TIME ZONE @ FROM t",
        "SELECT a FROM t GROUP BY a HAVING max(b) > @ LIMIT @",
        "CALL p(@)",
        "CALL p(a => @)",
        "EXECUTE p(@)",
        "SELECT CAST(@ AS text)",
        "SELECT @::uuid",
        "SELECT trim(BOTH @ FROM @)",
        "DELETE FROM t WHERE a <> @",
        "WITH v (a) AS (VALUES (@)) TABLE v",
        "SELECT * FROM (VALUES (1, @)) v",
        "ALTER TABLE t ADD a text DEFAULT @",
        "ALTER TABLE t ALTER a SET DEFAULT @",
        "CREATE TABLE t (a text CHECK (a <> @), b int)",
        "UPDATE t SET a = @ - 1",
        "CREATE INDEX ON t (a) WHERE b = @",
        "ALTER TABLE t ALTER a TYPE text USING @",
        "PREPARE p AS UPDATE t SET a = @",
        "CREATE TABLE p PARTITION OF t FOR VALUES IN (@)",
        "CREATE TABLE p PARTITION OF t FOR VALUES FROM (@) TO (@)",
        ("MERGE INTO t USING u ON t.a = u.a WHEN MATCHED THEN UPDATE SET b = "
         "@ WHEN NOT MATCHED THEN INSERT VALUES (@)"),
        "UPDATE t SET a = 1 WHERE b = 2 RETURNING a = @",
        "SELECT a FROM t ORDER BY b = @",
        "INSERT INTO t VALUES (@-1)"}) {
    for (const std::string_view value :
         {"canary", "\"Canary 7!\"", "canary.smith", "canary@example.canary"}) {
      std::string statement(pattern);
      for (size_t at = 0; (at = statement.find('@', at)) != std::string::npos; at += value.size())
        statement.replace(at, 1, value);
      EXPECT_EQ(shown(statement).find("anary"), std::string::npos) << shown(statement);
    }
  }
}

TEST(PossibleValues, WhatCanOnlyBeANameStays) {
  for (const std::string_view statement :
       {"SELECT glaze, lid AS cover FROM pots WHERE id = 4 AND kind IN (1, 2) ORDER BY heat DESC NULLS LAST",
        "SELECT p.glaze, count(k.id) FROM shop.pots p JOIN kilns AS k ON k.id = p.kiln GROUP BY p.glaze",
        "UPDATE pots SET heat = 1, glaze = 'x'::text WHERE pots.id = 3 RETURNING lid",
        ("INSERT INTO pots (heat, glaze) VALUES (1, now()) ON CONFLICT (id) DO UPDATE SET heat = "
         "excluded.heat"),
        "UPDATE pots SET heat = heat - 1",
        "DELETE FROM pots WHERE made < now() AND sold < current_date OR glaze = lower('x')",
        "SELECT kiln, sum(heat), count(DISTINCT glaze) FROM pots GROUP BY kiln",
        "SELECT * FROM pots WHERE made IS NULL FOR UPDATE SKIP LOCKED",
        "CREATE INDEX by_heat ON pots (heat, glaze)", "ALTER TABLE pots ADD lid text", "DROP TABLE pots",
        "VACUUM ANALYZE pots", "BEGIN ISOLATION LEVEL SERIALIZABLE"})
    EXPECT_EQ(shown(statement), normalized(statement));
}

TEST(ValueCount, NamesOfCursorsAndSavepointsAreNoValues) {
  Interrupt never;
  for (const auto& [statement, count] : std::initializer_list<std::pair<std::string_view, size_t>>{
           {"SET work_mem = '1GB'", 1},
           {"SET search_path = acme", 1},
           {"ALTER ROLE r SET a = b", 1},
           {"CALL p(1, $1, 'x')", 2},
           {"CALL p($1)", 0},
           {"SAVEPOINT a", 0},
           {"CLOSE c", 0},
           {"FETCH 5 FROM c", 1},
           {"SET TRANSACTION READ ONLY", 0},
           {"CREATE TABLE t (a varchar(9) NOT NULL)", 0},
           {"NOTIFY jobs, 'x'", 1}})
    EXPECT_EQ(sql::count_of_values(statement, normalized(statement), never), count) << statement;
}

TEST(Comments, InAStringWithABackslashQuoteGiveNoTags) {
  Interrupt never;
  const auto tags = sql::tags_of(R"(UPDATE t SET a = 'it\'s /*pw:secret*/' /*job:fire*/)", never);
  ASSERT_EQ(tags.size(), 1U);
  EXPECT_EQ(tags.at("job").written_value, "fire");
  EXPECT_EQ(sql::tags_of(R"(SELECT a LIKE b ESCAPE '\' /*job:fire*/)", never).size(), 1U);
}

TEST(Comments, AreThoseOfTheLexer) {
  constexpr std::string_view kParts[] = {"'",
                                         "\"",
                                         "$",
                                         "$a$",
                                         "$1",
                                         "/*",
                                         "*/",
                                         "--",
                                         "-",
                                         "/",
                                         "\n",
                                         " ",
                                         ",",
                                         "\\",
                                         "E",
                                         "u&",
                                         "a",
                                         "1",
                                         ".",
                                         "%s",
                                         "%(",
                                         ")",
                                         "sixteen_letters_",
                                         "\xEF\xBB\xBF"};
  std::mt19937 random(1);
  for (int round = 0; round < 100000; ++round) {
    std::string text;
    for (size_t count = random() % 16; count > 0; --count) text += kParts[random() % std::size(kParts)];
    ASSERT_TRUE(finds_the_lexers_comments(text)) << text;
  }
}

}  // namespace
}  // namespace rk::testing
