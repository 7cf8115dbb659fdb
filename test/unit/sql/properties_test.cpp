#include <gtest/gtest.h>

#include "support/guarded_text.h"
#include "support/jumble_generator.h"
#include "support/orm_generator.h"
#include "support/sql_invariants.h"
#include "support/vector_targets.h"

namespace rk::testing {
namespace {

constexpr uint32_t kAllFolds = sql::Folds::kAll;

constexpr uint32_t kFirstSevenFolds = sql::kFoldsOfFirstRelease;

void check_all_invariants(const std::string& text, SqlGenerator& generator) {
  const auto mix = static_cast<uint32_t>(generator.below(kAllFolds));
  for (const uint32_t folds : {uint32_t{0}, kFirstSevenFolds, mix & kFirstSevenFolds, kAllFolds, mix}) {
    ASSERT_EQ(broken_normalizer_invariant(text, folds), "") << "folds " << folds << ": " << text;
  }
  ASSERT_EQ(broken_fact_invariant(text), "") << text;
}

bool leaks(const std::string& text) {
  return text.find("canary") != text.npos || text.find("47") != text.npos;
}

TEST(SqlProperties, GeneratedStatementsKeepTheInvariantsAndNoValue) {
  OrmGenerator generator(1);
  Interrupt never;
  for (int round = 0; round < 2000; ++round) {
    const std::string statement = generator.statement();
    ASSERT_NO_FATAL_FAILURE(check_all_invariants(statement, generator));
    ASSERT_EQ(sql::Normalized(statement, sql::Folds(kAllFolds), never).outcome(),
              sql::Normalized::Outcome::kAtRest)
        << statement;
    ASSERT_FALSE(leaks(normalize(statement))) << statement << "\n" << normalize(statement);
    ASSERT_FALSE(leaks(normalize(statement, generator.below(kAllFolds)))) << statement;
  }
}

// The query id's memo rests on this. Only `templates` and `batches` look at the text as written.
TEST(SqlProperties, FoldsOfStatementsActOnTheNormalizedText) {
  OrmGenerator generator(6);
  for (int round = 0; round < 3000; ++round) {
    const std::string text = round % 2 == 0 ? generator.statement() : generator.damaged();
    const uint32_t folds = generator.below(kAllFolds) & ~sql::mask_of({"batches"});
    ASSERT_EQ(normalize(normalize(text, folds & sql::mask_of({"templates"})), folds), normalize(text, folds))
        << text;
  }
}

TEST(SqlProperties, ABatchHasOneFingerprintWhereverItIsCutAfterARepeat) {
  OrmGenerator generator(7);
  for (int round = 0; round < 40; ++round) {
    const std::string statement = generator.statement();
    if (statement.find(';') != statement.npos) continue;
    const uint32_t folds = round % 2 == 0 ? sql::mask_named("orm") : sql::mask_of({"batches"});
    const std::string expected = normalize(statement, folds);
    std::string start = statement + ';';
    start += start;
    for (size_t size = 0; size <= statement.size(); ++size)
      ASSERT_EQ(normalize(start + statement.substr(0, size), folds), expected) << statement.substr(0, size);
  }
}

TEST(SqlProperties, OrmKeepsTheTables) {
  OrmGenerator generator(8);
  Interrupt never;
  const auto tables_of = [&](const std::string& normalized) {
    const Buffer<std::string_view> tables = sql::tables_of(normalized, never);
    return std::vector<std::string>(tables.begin(), tables.end());
  };
  for (int round = 0; round < 2000; ++round) {
    const std::string statement = generator.statement();
    ASSERT_EQ(tables_of(normalize(statement, folds_named_in(round % 2 == 0 ? "orm, columns" : "orm2"))),
              tables_of(normalize(statement)))
        << statement;
  }
}

TEST(SqlProperties, EveryPrefixKeepsTheInvariantsAndNoValue) {
  OrmGenerator generator(2);
  for (int round = 0; round < 60; ++round) {
    const std::string statement = generator.statement();
    for (size_t size = 0; size < statement.size(); ++size) {
      const std::string prefix = statement.substr(0, size);
      ASSERT_NO_FATAL_FAILURE(check_all_invariants(prefix, generator));
      ASSERT_FALSE(leaks(normalize(prefix))) << prefix;
    }
  }
}

TEST(SqlProperties, DamagedStatementsAndSoupKeepTheInvariants) {
  OrmGenerator generator(3);
  for (int round = 0; round < 20000; ++round) {
    ASSERT_NO_FATAL_FAILURE(
        check_all_invariants(round % 5 == 0 ? generator.damaged() : generator.soup(), generator));
  }
}

TEST(SqlProperties, JumbledExpressionsComeToRestUnderNewerFolds) {
  JumbleGenerator generator(1);
  for (int round = 0; round < 10000; ++round) {
    const std::string text = generator.statement();
    const uint32_t mix = generator.below(kAllFolds) | sql::mask_of({"wrappers"});
    for (const uint32_t folds : {uint32_t{0}, sql::mask_named("orm") | kFirstSevenFolds, mix})
      ASSERT_EQ(broken_normalizer_invariant(text, folds), "") << "folds " << folds << ": " << text;
  }
}

// In each a change leads to another only because the text is malformed. These are the results of 0.1.0.
TEST(SqlProperties, MalformedTextTakesTheTurnsThatTheFirstReleaseTook) {
  const struct {
    const char* text;
    const char* folds;
    const char* normalized;
  } cases[] = {{"SELECT FROM (NOT a OR c1.t)", "digits schemas order", "select from (not a or t)"},
               {"SELECT update a.c1", "digits schemas aliases", "select update"},
               {"INSERT (c2.a OR a) AND 1", "digits order", "insert $1 and (a or c0.a)"},
               {"SELECT () AND 2 TABLE (c1.t)", "digits schemas order", "select $1 and () table (t)"},
               {"FOR update AND (c1) a.b", "digits schemas order", "for (c0) and update b"},
               {"SELECT 7 merge INTO t a, FROM p1 b", "digits aliases", "select $1 into t t_a, from p0 t_a"},
               {"ON t2 OR set::v", "digits order", "on set::t0 or v"},
               // Not at rest, but frozen.
               {"SELECT * FROM a WHERE t = 1 AND set::text = 'x'", "order",
                "select * from a where set::text = $1 and t = $2"},
               {"SELECT FROM (NOT a OR c.t)", "schemas order", "select from (c.t or not a)"}};
  for (const auto& [text, folds, normalized] : cases)
    EXPECT_EQ(normalize(text, folds_named_in(folds)), normalized);
}

TEST(SqlProperties, OnlyTheFoldsOfTheFirstReleaseStopEarly) {
  Interrupt never;
  const auto outcome = [&](uint32_t folds) {
    return sql::Normalized("SELECT b, a", sql::Folds(folds), never).outcome();
  };
  EXPECT_EQ(outcome(kFirstSevenFolds), sql::Normalized::Outcome::kStoppedEarly);
  for (const sql::Fold& fold : sql::kFoldTable) {
    if (sql::Folds(kFirstSevenFolds).has(fold)) continue;
    EXPECT_EQ(outcome(kFirstSevenFolds | 1 << fold.bit), sql::Normalized::Outcome::kAtRest) << fold.name;
  }
}

TEST(SqlProperties, EveryVectorTargetAgreesWithTheLexerAndReadsOnlyTheText) {
  GuardedText guarded(1 << 16);
  for_each_vector_target([&](const char* target) {
    SqlGenerator generator(4);
    for (int round = 0; round < 1500; ++round) {
      std::string text = generator.soup();
      for (size_t more = round % 50 == 0 ? 20 : generator.below(2); more > 0; --more)
        text += generator.damaged();
      ASSERT_EQ(broken_normalizer_invariant(guarded.at_end(text), 0), "") << target << ": " << text;
      ASSERT_EQ(normalize(guarded.at_start(text)), normalize(text)) << target << ": " << text;
    }
  });
}

TEST(SqlProperties, EveryPairOfBytesSplitsAsTheLexerSplitsIt) {
  for_each_vector_target([&](const char* target) {
    for (int first = 0; first < 130; ++first) {
      for (int second = 0; second < 130; ++second) {
        const std::string text = {'a', ' ', static_cast<char>(first), static_cast<char>(second), '1',
                                  ' ', 'b'};
        ASSERT_EQ(broken_normalizer_invariant(text, 0), "") << target << ": " << text;
      }
    }
  });
}

TEST(SqlProperties, AListHasOneFingerprintWhereverItIsCutAfterItsFirstItem) {
  const std::pair<std::string, std::string> lists[] = {
      {"SELECT a FROM t WHERE a IN (1,",
       " -2.5e3, 'it''s'::varchar(3), NULL, /* c */ CAST($4 AS date), date 'x', $q$y$q$"},
      {"SELECT ARRAY[[1, 2],", " [3, 4], [5, 6]"},
      {"SELECT (a, b) IN ((1, f(2)),", " (3, f(4)), (5, f(6))"},
      {"INSERT INTO t VALUES (1, now(), ARRAY[1])",
       ", (DEFAULT, now(), ARRAY[2, 3]), (E'\\'', now(), ARRAY[4])"}};
  for (const auto& [start, rest] : lists) {
    for (size_t size = 1; size <= rest.size(); ++size) {
      EXPECT_EQ(normalize(start + rest.substr(0, size)), normalize(start)) << start << rest.substr(0, size);
    }
  }
}

TEST(SqlProperties, ALongWordOfAnyByteIsCopiedWhole) {
  for (int byte = 0x80; byte <= 0xFF; ++byte) {
    const std::string text = "select " + std::string(50, static_cast<char>(byte));
    EXPECT_EQ(normalize(text), text);
  }
}

TEST(SqlProperties, AByteOrderMarkIsWhiteSpace) { EXPECT_EQ(normalize("\xEF\xBB\xBFSELECT 1"), "select $1"); }

// Each of these once crashed, or normalized differently the second time.
TEST(SqlProperties, PastFindsKeepTheInvariants) {
  SqlGenerator generator(5);
  for (const char* text : {"FETCH TRUE y",
                           "a IN (1 OFFSET 2",
                           "t, ARRAY[] (2)::a",
                           "UPDATE t SET b = (1::int IS NULL)",
                           "SELECT JOIN rows.b FROM t",
                           "deadbeef1 SET AND d",
                           "a AS IN (f1(1), f2(2))",
                           "VALUES (f1(1)), (f2(2))",
                           "SELECT FROM (d OR a BETWEEN 1 AND 2)",
                           "SELECT FROM t SET a values = 1, a = 2",
                           "a; OFFSET 0",
                           "AS AS AS",
                           "date char 1",
                           "s i and>e",
                           "a.*(",
                           "SELECT 1 x FROM (SELECT 1 y) s WHERE s.",
                           "SELECT r x FROM(SELECT r x",
                           "SELECT FROM d OR a.t",
                           "''::c(''::g)RETURNING t",
                           "UPDATE SET y=T,b='",
                           "INSERT(x,b)VALUES(e,select n)RETURNING*",
                           "SELECT r insert into t AS e FROM n n",
                           "insert into using t u",
                           "insert into values (b, a) values (t, l)",
                           "SELECT 1::t(a, 2::int)",
                           "SELECT operator() AND (1)",
                           "INSERT INTO t (c, b) VALUES (offset 1, 1)",
                           "SELECT 1::t(a, ARRAY[2])[]",
                           "WITH k AS(SELECT s.t x,BY x S)select a.r x from k R BY x"}) {
    for (int mix = 0; mix < 20; ++mix) check_all_invariants(text, generator);
  }
}

}  // namespace
}  // namespace rk::testing
