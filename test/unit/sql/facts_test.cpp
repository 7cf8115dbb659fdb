#include <gtest/gtest.h>

#include "support/sql_invariants.h"

namespace rk::testing {
namespace {

struct Example {
  const char* query;
  const char* expected;
};

TEST(Facts, Command) {
  constexpr Example kExamples[] = {
      {"/* a */ ; ((select 1)) union select 2", "SELECT"},
      {"table t", "SELECT"},
      {"values (1)", "VALUES"},
      {"WITH RECURSIVE a (x) AS NOT MATERIALIZED (DELETE FROM t), delete AS (SELECT 1) UPDATE t SET",
       "UPDATE"},
      {"WITH a AS (SELECT 1) SEARCH DEPTH FIRST BY x, insert SET update CYCLE x SET y USING z DELETE FROM t",
       "DELETE"},
      {"WITH a AS (SELECT 1) (WITH b AS (SELECT 1) SELECT 1)", "SELECT"},
      {"WITH a AS (SELECT 1) MERGE INTO t", "MERGE"},
      {"WITH a AS (SELECT 'cut", "WITH"},
      {"create unique index concurrently on t (a)", "CREATE INDEX"},
      {"CREATE OR REPLACE TEMP RECURSIVE VIEW v", "CREATE VIEW"},
      {"create materialized view v", "CREATE MATERIALIZED VIEW"},
      {"alter default privileges", "ALTER DEFAULT PRIVILEGES"},
      {"create default conversion c", "CREATE CONVERSION"},
      {"drop text search parser p", "DROP TEXT SEARCH PARSER"},
      {"create user mapping for u", "CREATE USER MAPPING"},
      {"create ind", "CREATE"},
      {"explain analyze update t", "EXPLAIN"},
      {"analyse t", "ANALYZE"},
      {"commit prepared 'a'", "COMMIT PREPARED"},
      {"begin; select 1", "BEGIN"},
      {"<insufficient privilege>", ""},
      {"sel", ""},
      {"", ""}};
  Interrupt never;
  for (const auto& [query, expected] : kExamples) EXPECT_EQ(sql::command_of(query, never), expected) << query;
}

TEST(Facts, Tables) {
  constexpr Example kExamples[] = {
      {"WITH kiln AS (SELECT * FROM kiln), hot AS (SELECT 1) SELECT * FROM kiln, hot, shelf", "kiln shelf"},
      {"WITH RECURSIVE a AS (SELECT * FROM b), b AS (TABLE a) SELECT * FROM a, s.a", "s.a"},
      {"SELECT (WITH a AS (SELECT 1) TABLE a) FROM a", "a"},
      {"WITH a AS (SELECT 1) INSERT INTO a (x) SELECT * FROM a ON CONFLICT (x) DO UPDATE SET x = 1, y = 2",
       "a"},
      {"SELECT extract(dow FROM x), substring(x FROM y), x IS DISTINCT FROM y, z FROM t FOR UPDATE OF u",
       "t"},
      {"SELECT * FROM f(1) x, ROWS FROM (g()) y, LATERAL (SELECT FROM \"B\") z, (ONLY a JOIN s.\"user\" "
       "USING (i)), c",
       "\"B\" a c s.\"user\""},
      {"UPDATE ONLY a x SET b = 1, c = 2 FROM d, e; DELETE FROM f USING g, h RETURNING i, j", "a d e f g h"},
      {"MERGE INTO a USING b ON x WHEN MATCHED THEN UPDATE SET c = 1, d = 2", "a b"},
      {"SELECT x INTO TEMP TABLE a FROM b", "a b"},
      {"CREATE TABLE IF NOT EXISTS a (LIKE b, x int REFERENCES c (x) ON UPDATE CASCADE) INHERITS (d, e)",
       "a b c d e"},
      {"CREATE TABLE a PARTITION OF b FOR VALUES FROM (1) TO (2); ALTER TABLE ONLY c DETACH PARTITION d",
       "a b c d"},
      {"CREATE UNIQUE INDEX i ON ONLY a USING gin (x); DROP INDEX j; DROP TABLE IF EXISTS b, c CASCADE",
       "a b c"},
      {"CREATE VIEW v AS SELECT * FROM a; REFRESH MATERIALIZED VIEW CONCURRENTLY m", "a m v"},
      {"CREATE TRIGGER g BEFORE UPDATE OF x ON a FOR EACH ROW EXECUTE FUNCTION f(); DROP POLICY p ON b",
       "a b"},
      {"TRUNCATE a, ONLY b RESTART IDENTITY; LOCK TABLE c IN SHARE MODE; VACUUM (FULL) d (x), e; ANALYZE",
       "a b c d e"},
      {"COPY a (x) FROM STDIN; COPY (SELECT * FROM b) TO STDOUT; EXPLAIN UPDATE c SET x = 1", "a b c"},
      {"GRANT SELECT, UPDATE ON a, b TO u; REVOKE SELECT ON TABLE c FROM u; GRANT USAGE ON SCHEMA s TO u",
       "a b c"},
      {"FETCH 1 FROM c; SELECT 'FROM a' -- FROM b", ""},
      {"SELECT * FROM a JOIN b ON x IN (1, 2, 'cut", "a b"},
      {"UPDATE a", "a"}};
  Interrupt never;
  for (const auto& [query, expected] : kExamples) {
    const std::string text = normalize(query);
    std::string tables;
    for (const std::string_view table : sql::tables_of(text, never))
      tables.append(tables.empty() ? "" : " ").append(table);
    EXPECT_EQ(tables, expected) << query;
  }
}

TEST(Facts, Tags) {
  constexpr Example kExamples[] = {
      {"SELECT 1 /*route='%2Fa%20b',db%5Fdriver='it\\'s, ok',empty=''*/",
       "[db_driver=it's, ok][empty=][route=/a b]"},
      {"/* application:Shop,job:A::B,line:/a.rb:3:in `f', g */ SELECT 1",
       "[application=Shop][job=A::B][line=/a.rb:3:in `f', g]"},
      {"/*a='1', b='2'*/ SELECT 1 -- a:3", "[a=3][b=2]"},
      {"/*a='100%',b='%zz',c='%4'*/", "[a=100%][b=%zz][c=%4]"},
      {"SELECT 1 /*a='1',b='cut", "[a=1]"},
      {"SELECT 1 /*a:1,b:cut", "[a=1]"},
      {"SELECT 1 /*a:1,cut", "[a=1]"},
      {"SELECT '/*a=''1''*/', \"/*a:1*/\", $$/*a:1*/$$", ""},
      {"/* TODO: faster */ /* see a:b */ /* https://example.com */ /* 10:30 */ /*+ SeqScan(t) */ /**/ /*/",
       ""}};
  Interrupt never;
  for (const auto& [query, expected] : kExamples) {
    std::string tags;
    for (const auto& [key, tag] : sql::tags_of(query, never))
      tags.append("[").append(key).append("=").append(tag.value).append("]");
    EXPECT_EQ(tags, expected) << query;
  }
}

}  // namespace
}  // namespace rk::testing
