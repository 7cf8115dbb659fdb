#include <gtest/gtest.h>

#include "support/guarded_text.h"
#include "support/jumble_generator.h"
#include "support/orm_generator.h"
#include "support/parser.h"
#include "support/sql_invariants.h"
#include "support/vector_targets.h"

namespace rk::testing {
namespace {

constexpr uint32_t kAllFolds = sql::Folds::kAll;

void check_all_invariants(const std::string& text, SqlGenerator& generator) {
  const auto mix = static_cast<uint32_t>(generator.below(kAllFolds));
  const auto sparse_mix = mix & static_cast<uint32_t>(generator.below(kAllFolds));
  for (const uint32_t folds : {uint32_t{0}, sql::kOrm, kAllFolds, mix, sparse_mix}) {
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

TEST(SqlProperties, ABatchDropsItsLastStatementOnlyIfThatIsCutOff) {
  OrmGenerator generator(7);
  const uint32_t folds = sql::mask_of({"batches"});
  for (int round = 0; round < 100; ++round) {
    const std::string statement = generator.statement();
    if (statement.find(';') != statement.npos) continue;
    const std::string alone = normalize(statement, folds);
    std::string start = statement + ';';
    start += start;
    for (size_t size = 0; size <= statement.size(); ++size) {
      const std::string last = statement.substr(0, size);
      const std::string text = normalize(start + last, folds);
      if (std::ranges::count(last, '(') > std::ranges::count(last, ')')) {
        ASSERT_EQ(text, alone) << last;
      }
      // The parser also takes a piece of a word or a call for a name, and needs no FROM for a column.
      const bool ends_at_word = statement[size] == ' ' && statement[size + 1] != '(';
      const bool has_from = last.find("FROM") != last.npos && !normalize(last).ends_with("select");
      if (ends_at_word && has_from && normalize(last) != alone && parses(last)) {
        ASSERT_NE(text, alone) << last;
      }
    }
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
    ASSERT_EQ(tables_of(normalize(statement, folds_named_in(round % 2 == 0 ? "orm, columns" : "orm"))),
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

TEST(SqlProperties, JumbledExpressionsComeToRest) {
  JumbleGenerator generator(1);
  for (int round = 0; round < 10000; ++round) {
    const std::string text = generator.statement();
    const uint32_t mix = generator.below(kAllFolds);
    for (const uint32_t folds : {uint32_t{0}, sql::kOrm, mix})
      ASSERT_EQ(broken_normalizer_invariant(text, folds), "") << "folds " << folds << ": " << text;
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
                           "SELECT FROM (NOT a OR c.t)",
                           "ON t2 OR set::v",
                           "ALTER ROLE r SET a = b UESCAPE '!', c",
                           "START_REPLICATION 0 true / A",
                           "ALTER SERVER s OPTIONS (\"position\" (a",
                           "WITH k AS(SELECT s.t x,BY x S)select a.r x from k R BY x"}) {
    for (int mix = 0; mix < 20; ++mix) check_all_invariants(text, generator);
  }
}

}  // namespace
}  // namespace rk::testing
