#include <gtest/gtest.h>

#include "support/guarded_text.h"
#include "support/sql_generator.h"
#include "support/sql_invariants.h"
#include "support/vector_targets.h"

namespace rk::testing {
namespace {

constexpr uint32_t kAllFolds = sql::Folds::kAll;

void check_all_invariants(const std::string& text, SqlGenerator& generator) {
  for (const uint32_t folds : {uint32_t{0}, kAllFolds, static_cast<uint32_t>(generator.below(kAllFolds))}) {
    ASSERT_EQ(broken_normalizer_invariant(text, folds), "") << "folds " << folds << ": " << text;
  }
  ASSERT_EQ(broken_fact_invariant(text), "") << text;
}

bool leaks(const std::string& text) {
  return text.find("canary") != text.npos || text.find("47") != text.npos;
}

TEST(SqlProperties, GeneratedStatementsKeepTheInvariantsAndNoValue) {
  SqlGenerator generator(1);
  Interrupt never;
  for (int round = 0; round < 2000; ++round) {
    const std::string statement = generator.statement();
    ASSERT_NO_FATAL_FAILURE(check_all_invariants(statement, generator));
    ASSERT_TRUE(sql::Normalized(statement, sql::Folds(kAllFolds), never).has_settled()) << statement;
    ASSERT_FALSE(leaks(normalize(statement))) << statement << "\n" << normalize(statement);
  }
}

TEST(SqlProperties, EveryPrefixKeepsTheInvariantsAndNoValue) {
  SqlGenerator generator(2);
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
  SqlGenerator generator(3);
  for (int round = 0; round < 20000; ++round) {
    ASSERT_NO_FATAL_FAILURE(
        check_all_invariants(round % 5 == 0 ? generator.damaged() : generator.soup(), generator));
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
  for (const char* text :
       {"FETCH TRUE y", "date char 1", "s i and>e", "a.*(", "SELECT 1 x FROM (SELECT 1 y) s WHERE s.",
        "SELECT r x FROM(SELECT r x", "SELECT FROM d OR a.t", "''::c(''::g)RETURNING t", "UPDATE SET y=T,b='",
        "INSERT(x,b)VALUES(e,select n)RETURNING*", "SELECT r insert into t AS e FROM n n",
        "WITH k AS(SELECT s.t x,BY x S)select a.r x from k R BY x"}) {
    check_all_invariants(text, generator);
  }
}

}  // namespace
}  // namespace rk::testing
