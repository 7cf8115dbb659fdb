#include "core/sql/texts/splitter.h"

#include <gtest/gtest.h>
#include <pg_query.h>

#include <vector>

#include "support/guarded_text.h"
#include "support/orm_generator.h"
#include "support/sql_invariants.h"

namespace rk::testing {
namespace {

using Texts = std::vector<std::string>;

Texts split(std::string_view text) {
  Interrupt never;
  sql::Splitter splitter(text, never);
  Texts statements;
  for (std::string_view statement; !(statement = splitter.next()).empty();)
    statements.emplace_back(statement);
  return statements;
}

TEST(Splitter, KeepsCommentsAndSkipsWhatHoldsNothingElse) {
  EXPECT_EQ(split(" /*a:1*/ SELECT\n 1 /*b*/ ;; /* c */ ;\tSELECT 2; -- d"),
            (Texts{"/*a:1*/ SELECT\n 1 /*b*/", "SELECT 2"}));
  EXPECT_EQ(split(""), Texts{});
  EXPECT_EQ(split("; --"), Texts{});
}

TEST(Splitter, AnOpenStringOrBodyRunsToTheEndButAParenthesisDoesNot) {
  EXPECT_EQ(split("a; 'b; c"), (Texts{"a", "'b; c"}));
  EXPECT_EQ(split("CREATE PROCEDURE p() BEGIN ATOMIC a; b").size(), 1);
  EXPECT_EQ(split("SELECT (1; SELECT 2"), (Texts{"SELECT (1", "SELECT 2"}));
}

TEST(Splitter, ReadsBackslashesAsTheNormalizerDoes) {
  EXPECT_EQ(split(R"(a; UPDATE t SET a = 'it\'s; b'; SELECT 'c\'d;' ; e)"),
            (Texts{"a", R"(UPDATE t SET a = 'it\'s; b')", R"(SELECT 'c\'d;')", "e"}));
  EXPECT_EQ(split(R"(a; UPDATE t SET a = 'b\'; c'; d)"), (Texts{"a", R"(UPDATE t SET a = 'b\'; c'; d)"}));
  EXPECT_EQ(split(R"(SELECT '\'; SELECT '\'; SELECT ';')"),
            (Texts{R"(SELECT '\')", R"(SELECT '\')", "SELECT ';'"}));
  EXPECT_EQ(split("SELECT f('\\', 'a'); SELECT 1;\n\\connect d").size(), 3);
}

TEST(Splitter, NoStatementShowsAValueOfEitherReading) {
  for (const std::string before : {"", "BEGIN; ", R"(SELECT E'\';'; /* \' */ )"}) {
    for (const std::string statement :
         {R"(UPDATE t SET a = 'it\'s; canary')", R"(UPDATE t SET a = 'it\'s; canary)",
          R"(SELECT 'a\'; canary')", R"(SELECT N'a\'; canary; \'b')",
          R"(INSERT INTO t VALUES ('boys\' toys; canary', 'canary; canary'))",
          R"(SELECT 'C:\'; SELECT 'canary; canary)", R"(SELECT 'C:\', 'a; canary' \gset)"}) {
      for (const std::string after : {"", ";", "; COMMIT"}) {
        for (const std::string& piece : split(std::string(before).append(statement).append(after)))
          EXPECT_EQ(normalize(piece).find("canary"), std::string::npos) << before << statement << after;
      }
    }
  }
}

TEST(Splitter, SkipsToTheSameStatementsAndReadsOnlyTheText) {
  GuardedText guarded(1 << 16);
  OrmGenerator generator(2);
  for (int round = 0; round < 3000; ++round) {
    const std::string text = generator.damaged() + ';' + generator.soup() + generator.cut_off();
    ASSERT_EQ(broken_splitter_invariant(guarded.at_end(text)), "") << text;
  }
  EXPECT_EQ(split("SELECT a, b, c, d, e FROM t \xEF\xBB\xBF ; SELECT 1, 2, 3, 4, 5, 6, 7, 8"),
            (Texts{"SELECT a, b, c, d, e FROM t", "SELECT 1, 2, 3, 4, 5, 6, 7, 8"}));
}

TEST(Splitter, AgreesWithTheParser) {
  const Texts statements = {
      R"(SELECT ';', E'\';', $a$;$$;$a$, ";" /* ; /* ; */ ; */)",
      "SELECT 1 -- ;\n + 2",
      R"(SELECT a LIKE 'x;' ESCAPE '\')",
      R"(SELECT replace(a, '\', ';') b, '\'c)",
      "BEGIN",
      "END",
      "SELECT begin atomic",
      "DO $$ BEGIN PERFORM 1; END $$",
      "CREATE FUNCTION f(begin atomic) RETURNS int RETURN CASE WHEN a THEN 1 END",
      "CREATE OR REPLACE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN a THEN 1 END; END",
      "CREATE PROCEDURE p() BEGIN ATOMIC SELECT 1 AS case, t.end; SELECT 2; END",
      "create procedure p() begin /**/ atomic end",
      "CREATE PROCEDURE p() BEGIN ATOMIC ; CREATE PROCEDURE q() BEGIN ATOMIC END; SELECT 2 end; END",
      "CREATE OR REPLACE RULE r AS ON INSERT TO t WHERE (a) DO ALSO (NOTIFY a; ; SELECT (1);)",
      "CREATE TABLE rule (function int)"};
  SqlGenerator generator(1);
  for (int round = 0; round < 300; ++round) {
    Texts chosen;
    std::string message;
    for (size_t count = 1 + generator.below(5); count > 0; --count) {
      chosen.push_back(statements[generator.below(statements.size())]);
      message += chosen.back() + (generator.below(2) == 0 ? ";" : " ;\n; ");
    }
    ASSERT_EQ(split(message), chosen);
    const PgQuerySplitResult parsed = pg_query_split_with_parser(message.c_str());
    EXPECT_EQ(parsed.error, nullptr) << message;
    EXPECT_EQ(parsed.n_stmts, chosen.size()) << message;
    pg_query_free_split_result(parsed);
  }
}

}  // namespace
}  // namespace rk::testing
