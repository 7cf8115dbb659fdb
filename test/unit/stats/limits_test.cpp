#include "core/stats/session/limits.h"

#include <gtest/gtest.h>

#include <random>

namespace rk::stats {
namespace {

constexpr uint64_t kShape = 0x0e062808ae7c7247;

SourceIds ids_of(std::initializer_list<std::pair<std::string_view, std::string_view>> sources) {
  SourceIds ids;
  for (const auto& [kind, name] : sources) {
    Source source;
    source.set(SourceKind(kind), name, Encoding(Encoding::kUtf8));
    ids.add(source.id());
  }
  return ids;
}

TEST(Limits, ACallMustHaveAllThatAnItemNames) {
  const std::vector<Limit> limits = parse_limits("application=batch: 2, 0e062808ae7c7247 schema=t77: 0");
  ASSERT_EQ(limits.size(), 2U);
  EXPECT_EQ(std::pair(limits[0].sessions, limits[1].sessions), std::pair(2, 0));
  EXPECT_TRUE(limits[0].matches(7, ids_of({{"user", "ann"}, {"application", "batch"}})));
  EXPECT_FALSE(limits[0].matches(7, ids_of({{"user", "batch"}, {"application", "Batch"}})));
  EXPECT_TRUE(limits[1].matches(kShape, ids_of({{"schema", "t77"}})));
  EXPECT_FALSE(limits[1].matches(kShape, ids_of({{"schema", "t7"}})));
  EXPECT_FALSE(limits[1].matches(7, ids_of({{"schema", "t77"}})));
  EXPECT_FALSE(parse_limits("0000000000000000: 0")[0].matches(7, {}));
}

TEST(Limits, Names) {
  const std::string long_name(100, 'a');
  for (const auto& [written, name] :
       std::initializer_list<std::pair<std::string, std::string>>{{"/users/:id: 3", "/users/:id"},
                                                                  {"/users/:id:3", "/users/:id"},
                                                                  {"a:1 : 3,", "a:1"},
                                                                  {"a=b: 3", "a=b"},
                                                                  {R"("a, ""b"": 1":3)", R"(a, "b": 1)"},
                                                                  {R"("": 3)", ""},
                                                                  {long_name + ": 3", long_name}}) {
    const std::vector<Limit> limits = parse_limits("tag:route=" + written);
    ASSERT_EQ(limits.size(), 1U) << written;
    EXPECT_TRUE(limits[0].sessions == 3 && limits[0].matches(7, ids_of({{"tag:route", name}}))) << written;
  }
}

TEST(Limits, WhatIsWrongIsRefused) {
  for (const char* text : {",", ": 1", "user=ann", "user=: 1", "user=\"ann: 1", "host=a: 1", "tag:=a: 1",
                           "user=a: -1", "user=a user=b: 1", "0e062808ae7c724: 1",
                           "0e062808ae7c7247 0e062808ae7c7248: 1", "user=a schema=b: 1, schema=b user=a: 2"})
    EXPECT_THROW(parse_limits(text), InvalidArgument) << text;
}

// No item may come out that names nothing, since it would stop every call.
TEST(Limits, RandomTextIsReadOrRefused) {
  const char* const pieces[] = {"user=", "tag:a=", "schema=", "0e062808ae7c7247", " ", ",", ":", ": 1",
                                "\"",    "a",      "\xC3",    "99999999999"};
  std::mt19937 random(1);
  size_t read = 0, refused = 0;
  for (int round = 0; round < 20000; ++round) {
    std::string text;
    for (size_t count = random() % 8; count > 0; --count) text += pieces[random() % std::size(pieces)];
    try {
      for (const Limit& limit : parse_limits(text)) {
        ++read;
        ASSERT_TRUE(!limit.matches(7, {}) && limit.sessions >= 0 &&
                    limit.text_start + limit.text_size <= text.size())
            << text;
      }
    } catch (const InvalidArgument&) {
      ++refused;
    }
  }
  EXPECT_TRUE(read > 50 && refused > 50);
}

}  // namespace
}  // namespace rk::stats
