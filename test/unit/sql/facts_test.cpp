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
      {R"(WITH a AS (SELECT f('it\'s)) delete')) SELECT 1)", "SELECT"},
      {R"(WITH a AS (SELECT '\') DELETE FROM t WHERE b = '')", "DELETE"},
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
      {"REPACK (ANALYZE) t USING INDEX i", "REPACK"},
      {"WAIT FOR LSN '0/306EE20'", "WAIT"},
      {"create temp property graph g", "CREATE PROPERTY GRAPH"},
      {"autovacuum: VACUUM public.t", "VACUUM"},
      {"autovacuum: VACUUM ANALYZE public.t (to prevent wraparound)", "VACUUM"},
      {"autovacuum: ANALYZE public.t", "ANALYZE"},
      {"autovacuum: BRIN summarize public.i 128", "BRIN SUMMARIZE"},
      {"autovacuum: something else", ""},
      {"<insufficient privilege>", ""},
      {"sel", ""},
      {"", ""}};
  Interrupt never;
  for (const auto& [query, expected] : kExamples) EXPECT_EQ(sql::command_of(query, never), expected) << query;
}

std::string tags_in(std::string_view query) {
  Interrupt never;
  std::string tags;
  for (const auto& [key, tag] : sql::tags_of(query, never))
    tags.append("[").append(key).append("=").append(tag.value).append("]");
  return tags;
}

constexpr Example kTagged[] = {
    {"SELECT 1 /*route='%2Fa%20b',db%5Fdriver='it\\'s, ok',empty=''*/",
     "[db_driver=it's, ok][empty=][route=/a b]"},
    {"/* application:Shop,job:A::B,line:/a.rb:3:in `f', g */ SELECT 1",
     "[application=Shop][job=A::B][line=/a.rb:3:in `f', g]"},
    {"/*line:/a.rb:3:in 'block in A::B#f'*/", "[line=/a.rb:3:in 'block in A::B#f']"},
    {"/*application:My Shop*/", "[application=My Shop]"},
    {"/*at:2031-05-06 10:30:00,controller:,state:a=1,b=2*/",
     "[at=2031-05-06 10:30:00][controller=][state=a=1,b=2]"},
    {"/* team_id:42 kind:list */", "[kind=list][team_id=42]"},
    {"/* user_id:7 request:_api_pots_?$ */", "[request=_api_pots_?$][user_id=7]"},
    {"/*\n  a:1\n  b:two words\n  c:3;d:4\n*/", "[a=1][b=two words][c=3][d=4]"},
    {"/* a='1' b='2' c:3, d='4' */", "[a=1][b=2][c=3][d=4]"},
    {"/* request_id=7f-3, operation_name=pots */", "[operation_name=pots][request_id=7f-3]"},
    {"/* job=fire step=\"high heat\" n=100%25 */", "[job=fire][n=100%25][step=high heat]"},
    {"/* a:1 b:2 note: slow */", "[a=1][b=2]"},
    {"/*a='100%',b='%zz',c='%4'*/", "[a=100%][b=%zz][c=%4]"}};

TEST(Facts, Tags) {
  for (const auto& [query, expected] : kTagged) EXPECT_EQ(tags_in(query), expected) << query;
  EXPECT_EQ(tags_in("/*a='1', b='2'*/ SELECT 1 -- a:3"), "[a=3][b=2]");
  EXPECT_EQ(tags_in("-- migrate:up transaction:false\nSELECT 1"), "[migrate=up][transaction=false]");
}

TEST(Facts, ProseHasNoTags) {
  for (const char* query :
       {"SELECT '/*a=''1''*/', \"/*a:1*/\", $$/*a:1*/$$", "-- Tool:: userID: 1 type: x",
        "/* Username: ann, Query ID: 7, Queue: default */", "-- name: GetPot :one",
        "/* {\"app\": \"dbt\", \"node\":\"pots\"} */", "/* TODO: faster */ /*TODO:faster*/ /* see a:b */",
        "/* beware:this is slow, really */ -- beware:this is slow",
        "/* https://example.com */ /* ref:see https://example.com */",
        "/* 10:30 */ /* views.py:12 */ -- C:\\sql\\pots",
        "/* Pots::Report#run */ /* x::int */ /* x:=1 */ /* x==1 */ /* x=>1 */", "-- id=5",
        "-- status='new' AND kind='pot'", "/* id=5 or so */", "-- \xE6\xB3\xA8:\xE6\x85\xA2",
        "/*+ SeqScan(t) */ /**/ /*/"})
    EXPECT_EQ(tags_in(query), "") << query;
}

TEST(Facts, TagsThatAreCutOffAreLeftOut) {
  EXPECT_EQ(tags_in("SELECT 1 /*a='1',b='cut"), "[a=1]");
  EXPECT_EQ(tags_in("SELECT 1 /*a:1,b:cut"), "[a=1]");
  EXPECT_EQ(tags_in("SELECT 1 /*a:1,cut"), "[a=1]");
  EXPECT_EQ(tags_in("SELECT 1 /* a:1 b:cut"), "[a=1]");
  EXPECT_EQ(tags_in("SELECT 1 /*application:My Sh"), "");
  for (const std::string_view query : {"/* team_id:42 kind:list */", "/*app:My Shop,job:A::B*/",
                                       "/*a='1',b='2'*/", "/* id=12, op=pots */"}) {
    Interrupt never;
    auto whole = sql::tags_of(query, never);
    for (size_t size = 0; size < query.size(); ++size) {
      for (const auto& [key, tag] : sql::tags_of(query.substr(0, size), never))
        EXPECT_EQ(tag.value, whole[key].value) << query.substr(0, size);
    }
  }
}

}  // namespace
}  // namespace rk::testing
