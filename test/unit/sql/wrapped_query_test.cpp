#include "core/sql/facts/wrapped_query.h"

#include <gtest/gtest.h>

#include "support/guarded_text.h"

namespace rk::testing {
namespace {

struct Example {
  std::string_view statement;
  std::string_view query;
};

constexpr Example kExamples[] = {
    {"SELECT 1", "SELECT 1"},
    {"/* explain */ x + 1", "/* explain */ x + 1"},
    {"\"copy\" + 1", "\"copy\" + 1"},
    {"PREPARE p AS SELECT 1 AS a", " SELECT 1 AS a"},
    {"prepare \"as\" (numeric(3, 1), int) as/*+ hint */delete from t", "/*+ hint */delete from t"},
    {"PREPARE TRANSACTION 'as select'", ""},
    {"DECLARE \"for\" NO SCROLL CURSOR WITH HOLD FOR TABLE t FOR UPDATE", " TABLE t FOR UPDATE"},
    {"-- why\nEXPLAIN ANALYSE VERBOSE UPDATE t SET a = 1", " UPDATE t SET a = 1"},
    {"EXPLAIN (ANALYZE, FORMAT 'json')(SELECT 1)", "(SELECT 1)"},
    {"EXPLAIN (SELECT 1) UNION (SELECT 2)", " (SELECT 1) UNION (SELECT 2)"},
    {"EXPLAIN ((VALUES (1)))", " ((VALUES (1)))"},
    {"EXPLAIN DECLARE c CURSOR FOR SELECT 1", " SELECT 1"},
    {"EXPLAIN (COSTS OFF) CREATE TABLE t AS SELECT 1 WITH NO DATA", " SELECT 1 "},
    {"EXPLAIN EXECUTE p (1)", ""},
    {"EXPLAIN REFRESH MATERIALIZED VIEW v", ""},
    {"CREATE LOCAL TEMP TABLE IF NOT EXISTS s.as (a) WITH (x = 'as') AS VALUES (1) with data -- done",
     " VALUES (1) "},
    {"CREATE TABLE t AS SELECT s.with data", " SELECT s.with data"},
    {"CREATE TABLE t AS SELECT no data", " SELECT no data"},
    {"CREATE MATERIALIZED VIEW v AS WITH data AS (SELECT 1) TABLE data",
     " WITH data AS (SELECT 1) TABLE data"},
    {"CREATE TABLE t AS EXECUTE p", ""},
    {"CREATE TABLE t (a int GENERATED ALWAYS AS (1) STORED)", ""},
    {"CREATE VIEW v AS SELECT 1", ""},
    {"COPY (SELECT (1), ')', $$)$$ /* ) */) TO STDOUT (FORMAT csv)", "SELECT (1), ')', $$)$$ /* ) */"},
    {"COPY t (a) TO STDOUT", ""},
    {"COPY (SELECT 1", ""},
    {"copy(a)", ""},
    {"explain + 1", ""},
};

TEST(WrappedQuery, Examples) {
  Interrupt interrupt;
  for (const auto& [statement, query] : kExamples) {
    EXPECT_EQ(sql::wrapped_query(statement, interrupt), query) << statement;
  }
}

TEST(WrappedQuery, IsAPartOfAnyCutText) {
  Interrupt interrupt;
  GuardedText guarded(200);
  for (const Example& example : kExamples) {
    for (size_t size = 0; size <= example.statement.size(); ++size) {
      const std::string_view cut = guarded.at_end(example.statement.substr(0, size));
      const std::string_view query = sql::wrapped_query(cut, interrupt);
      EXPECT_TRUE(query.empty() || (query.begin() >= cut.begin() && query.end() <= cut.end())) << cut;
    }
  }
}

}  // namespace
}  // namespace rk::testing
