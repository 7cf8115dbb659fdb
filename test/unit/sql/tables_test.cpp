#include <gtest/gtest.h>

#include <sstream>

#include "support/sql_invariants.h"

namespace rk::testing {
namespace {

struct Example {
  const char* query;
  const char* expected;
};

// With spaces between them.
std::string tables_in(std::string query) {
  query = sql::autovacuum_as_sql(query).value_or(query);
  Interrupt never;
  const std::string text = normalize(query);
  std::string tables;
  for (const std::string_view table : sql::tables_of(text, never, query))
    tables.append(tables.empty() ? "" : " ").append(table);
  return tables;
}

void expect_tables(std::initializer_list<Example> examples) {
  for (const auto& [query, expected] : examples) EXPECT_EQ(tables_in(query), expected) << query;
}

TEST(Tables, OfQueriesAndDdl) {
  expect_tables(
      {{"WITH kiln AS (SELECT * FROM kiln), hot AS (SELECT 1) SELECT * FROM kiln, hot, shelf", "kiln shelf"},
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
       {"UPDATE a", "a"}});
}

TEST(Tables, InsideCreateSchema) {
  expect_tables(
      {{"CREATE SCHEMA s AUTHORIZATION ann", ""},
       {"CREATE SCHEMA s CREATE TABLE a (x int REFERENCES b) CREATE INDEX i ON c (x); TABLE d", "a b c d"},
       {"CREATE SCHEMA s CREATE VIEW v AS SELECT 1 AS create FROM a, b CREATE VIEW w AS TABLE \"C\"",
        "\"C\" a b v w"},
       {"CREATE SCHEMA s CREATE VIEW v AS SELECT FROM a GRANT SELECT, UPDATE ON b TO ann, bob", "a b v"},
       {"CREATE SCHEMA s GRANT USAGE, CREATE ON SCHEMA s TO ann WITH GRANT OPTION CREATE SEQUENCE q", ""}});
}

TEST(Tables, BesideMisleadingWords) {
  expect_tables(
      {{"LOCK a IN SHARE UPDATE EXCLUSIVE MODE", "a"},
       {"SELECT a.delete FROM a, b", "a b"},
       {"ALTER DEFAULT PRIVILEGES REVOKE SELECT ON TABLES FROM ann", ""},
       {"EXPLAIN (COSTS OFF) CREATE TABLE IF NOT EXISTS a AS TABLE b", "a b"},
       {"EXPLAIN ANALYZE VERBOSE CREATE MATERIALIZED VIEW a AS SELECT FROM b", "a b"},
       {"CLUSTER i ON a; CLUSTER VERBOSE b USING i", "a b"},
       {"CREATE PUBLICATION p FOR TABLE a (x) WHERE (x > 0), b, TABLES IN SCHEMA s, u, TABLE c", "a b c"},
       {"ALTER TABLE a NO INHERIT b, INHERIT c; ALTER TABLE IF EXISTS ONLY s.d INHERIT e", "a b c e s.d"},
       {"CREATE CONSTRAINT TRIGGER g AFTER UPDATE ON a FROM b FOR EACH ROW EXECUTE FUNCTION f()", "a b"},
       {"CREATE RULE r AS ON UPDATE TO a DO UPDATE b SET x = 1", "a b"},
       {"PREPARE p AS DELETE FROM a USING b; WITH RECURSIVE r AS (TABLE c) CYCLE x SET y USING z UPDATE d "
        "SET x = 1",
        "a b c d"}});
}

TEST(Tables, InTheGrammarOf18And19) {
  expect_tables(
      {{"UPDATE a FOR PORTION OF p FROM d1 TO d2 SET x = 1", "a"},
       {"UPDATE a FOR PORTION OF p FROM f(1) TO NULL AS x SET y = 1 FROM b, c", "a b c"},
       {"DELETE FROM a FOR PORTION OF p FROM d1 TO d2 USING b, c WHERE x IN (TABLE d)", "a b c d"},
       {"WITH u AS (UPDATE a FOR PORTION OF p (r) SET x = 1 RETURNING *) SELECT FROM u, b", "a b"},
       {"WITH u AS (DELETE FROM a FOR PORTION OF p FROM d1 TO d2) SELECT FROM b", "a b"},
       {"INSERT INTO a VALUES (1) ON CONFLICT (x) DO SELECT FOR UPDATE WHERE y RETURNING x, z", "a"},
       {"UPDATE a SET x = 1 FROM b RETURNING WITH (OLD AS o, NEW AS n) o.x, n.x", "a b"},
       {"MERGE INTO a USING b ON x WHEN NOT MATCHED BY SOURCE THEN DELETE RETURNING merge_action(), y",
        "a b"},
       {"SELECT * FROM a, JSON_TABLE(x, '$' COLUMNS (n FOR ORDINALITY, y text PATH '$.y')) j, b", "a b"},
       {"SELECT * FROM a, GRAPH_TABLE (g MATCH (x IS pot)-[IS on_shelf]->{1,2}(y) COLUMNS (x.n, y.n)), b",
        "a b"},
       {"SELECT lag(x) IGNORE NULLS OVER w FROM a GROUP BY ALL WINDOW w AS (), v AS ()", "a"},
       {"ALTER TABLE a ADD x int NOT NULL NO INHERIT GENERATED ALWAYS AS (1) VIRTUAL", "a"},
       {"ALTER TABLE a ADD FOREIGN KEY (x, PERIOD p) REFERENCES b (x, PERIOD p) NOT ENFORCED", "a b"},
       {"ALTER TABLE a SPLIT PARTITION b INTO (PARTITION c FOR VALUES FROM (1) TO (2), PARTITION s.d "
        "DEFAULT)",
        "a b c s.d"},
       {"ALTER TABLE a MERGE PARTITIONS (b, s.c) INTO d", "a b d s.c"},
       {"CREATE PROPERTY GRAPH g VERTEX TABLES (a KEY (x, y), b AS v) EDGE TABLES (c SOURCE a DESTINATION v)",
        "a b c"},
       {"ALTER PROPERTY GRAPH g ADD NODE TABLES (a); ALTER PROPERTY GRAPH g DROP EDGE TABLES (v)", "a"},
       {"CREATE PUBLICATION p FOR ALL TABLES EXCEPT (TABLE a, b), ALL SEQUENCES", "a b"},
       {"REPACK (ANALYZE) a (x) USING INDEX i; REPACK USING INDEX; VACUUM ONLY b, c *", "a b c"},
       {"WAIT FOR LSN '0/1' WITH (MODE 'standby_replay'); GRANT SELECT ON PROPERTY GRAPH g TO ann", ""}});
}

TEST(Tables, OfAutovacuum) {
  expect_tables(
      {{"autovacuum: VACUUM public.t", "public.t"},
       {"autovacuum: VACUUM ANALYZE public.t", "public.t"},
       {"autovacuum: ANALYZE public.t", "public.t"},
       {"autovacuum: VACUUM pg_toast.pg_toast_2619 (to prevent wraparound)", "pg_toast.pg_toast_2619"},
       {"autovacuum: VACUUM public.t (to prev", "public.t"},
       {"autovacuum: VACUUM ANALYZED.user", R"("ANALYZED"."user")"},
       {R"(autovacuum: ANALYZE a-b.It's "v1.2" (old); --)", R"("a-b"."It's ""v1.2"" (old); --")"},
       {"autovacuum: VACUUM ANAL", ""},
       {"autovacuum: VACUUM public.", ""},
       {"autovacuum: BRIN summarize public.some_index 128", ""}});
}

TEST(Tables, NamedLikeThePieceOfAKeyword) {
  expect_tables({{"select * from o", "o"},
                 {"SELECT * FROM a, lat", "a lat"},
                 {"select * from L", "l"},
                 {"SELECT * FROM L;", "l"},
                 {"SELECT * FROM L ", "l"},
                 {"SELECT * FROM \"l\"", "l"},
                 {"SELECT * FROM X", "x"},
                 {"select * from a natural join l", "a l"},
                 {"truncate t", "t"},
                 {"INSERT INTO T", "t"}});
  EXPECT_EQ(tables_in("select " + std::string(1100, 'x') + " from a, lat"), "a");
}

// The tables have names of one letter, so no cut falls inside one.
TEST(Tables, OfEveryPrefixAreAmongThoseOfTheWhole) {
  for (const std::string query :
       {"INSERT INTO k VALUES (1) ON CONFLICT (a) DO UPDATE SET b = 1",
        "insert into k values (1) on conflict (a) do update set b = 1",
        "SELECT * FROM ONLY k, LATERAL (SELECT 1) a JOIN LATERAL fn() b ON x FOR NO KEY UPDATE OF k NOWAIT",
        "select * from (select 1) a left join lateral (values (1)) b on x",
        "select * from (with c as (table k) select) d",
        "SELECT x AS update FROM k WHERE x IS DISTINCT FROM y",
        "WITH u AS (UPDATE ONLY k FOR PORTION OF p FROM d1 TO d2 SET x = 1) DELETE FROM ONLY m",
        "MERGE INTO ONLY k USING (SELECT 1) a ON x WHEN MATCHED THEN UPDATE SET y = 1",
        "SELECT x INTO TEMPORARY TABLE k FROM \"M\"",
        "create table if not exists k (x int references m on update cascade)",
        "alter table if exists only k add check (x) no inherit not valid",
        "ALTER TABLE ALL IN TABLESPACE a SET TABLESPACE b",
        "DROP TABLE IF EXISTS k",
        "create schema s create table if not exists k (x int) grant select on table m to ann",
        "create unique index concurrently on only k (x)",
        "create trigger g before update of x or update on k execute function f()",
        "create rule r as on insert to k do insert into m values (1) on conflict (a) do update set b = 1",
        "REFRESH MATERIALIZED VIEW CONCURRENTLY k",
        "VACUUM FULL FREEZE VERBOSE ANALYZE ONLY k",
        "LOCK TABLE ONLY k IN SHARE UPDATE EXCLUSIVE MODE",
        "TRUNCATE TABLE k",
        "copy binary k to stdout",
        "grant usage on schema s to ann",
        "revoke all on all tables in schema s from ann",
        "grant select on table k to ann"}) {
    const std::string whole = ' ' + tables_in(query) + ' ';
    for (size_t size = 0; size < query.size(); ++size) {
      std::istringstream tables(tables_in(query.substr(0, size)));
      for (std::string table; tables >> table;)
        EXPECT_NE(whole.find(' ' + table + ' '), whole.npos) << table << " in " << query.substr(0, size);
    }
  }
  expect_tables({{"SELECT * FROM a, sales.", "a"},
                 {"SELECT * FROM a, sales.\"ord", "a"},
                 {"SELECT * FROM a, ROWS FR", "a"},
                 {"select * from a, rows from", "a"}});
}

}  // namespace
}  // namespace rk::testing
