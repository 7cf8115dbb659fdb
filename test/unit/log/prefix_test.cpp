#include "log_cases.h"

namespace rk::testing {
namespace {

StreamEntry entry_after(const std::string& prefix, const rk_log_options& options = {}) {
  return read_stream(prefix + "ERROR:  no\n" + prefix + "STATEMENT:  A\n", options).entries.at(0);
}

TEST(LogPrefix, GuessesTheUsualOnes) {
  const std::string time = "2026-03-01 10:00:00 UTC";
  const std::pair<std::string, std::string> cases[] = {
      {"", "|||||"},
      {time + " [71] ", "71|||||"},
      {time + " [71] my-user@my.db ", "71|my-user|my.db|||"},
      {time + " [71] ann@example.com@shop ", "71|ann@example.com|shop|||"},
      {time + " [71] [unknown]@[unknown] ", "71|||||"},
      {time + " [71] ann@10.0.0.1 ", "71|ann||||"},
      {time + " [71-3] ann@shop ", "71|ann|shop|||"},
      {time + " 71 ann@shop 10.0.0.1 ", "71|ann|shop|||"},
      {time + ":10.0.0.1(5432):ann@shop:[71]:", "71|ann|shop|||"},
      {time + ":2001:db8::1(5432):ann@shop:[71]:", "71|ann|shop|||"},
      {time + "::@:[71]:", "71|||||"},
      {time + "-69a40e20.47-", "71|||||"},
      {"71-" + time + "-69a40e20.47-2- ", "71|||||"},
      {time + " [71]: [3-1] user=ann,db=shop,app=JDBC Driver 42,client=::1 ", "71|ann|shop|JDBC Driver 42||"},
      {time + " [71][3/5] : [9-1] [user=ann,db=shop,app=jobs [0 of 5 busy]] ",
       "71|ann|shop|jobs [0 of 5 busy]||"},
      {time + " [71] [user=[unknown],db=[unknown],app=[unknown]] ", "71|||||"},
      {time + " [71]: [3-1] user=ann,db=shop - PG-57014 ", "71|ann|shop|||57014"},
      {time + " [71] [queryid=-9223372036854775808] ann@shop ", "71|ann|shop||-9223372036854775808|"},
      {time + " [71]: [69a40e20.47-3] ann@shop,app=psql [22012] ", "71|ann|shop|psql||22012"},
      {"pid=71,user=,db=,app=,client= ", "71|||||"},
      {" sql_error_code = 42P01 time_ms = \"" + time +
           R"(" pid="71" tid="0" database="shop" user="ann" application_name="a b" )",
       "71|ann|shop|a b||42P01"},
  };
  for (const auto& [prefix, fields] : cases) {
    // Later lines are read through a cache.
    std::string log;
    for (int i = 0; i < 300; ++i) log += prefix + "LOG:  duration: 1.000 ms  statement: A\n";
    const std::vector<StreamEntry> all = read_stream(log).entries;
    EXPECT_EQ(all.at(299).fields + all.at(299).time, all.at(0).fields + all.at(0).time) << prefix;
    const StreamEntry entry = entry_after(prefix);
    EXPECT_EQ(entry.fields, fields) << prefix;
    EXPECT_EQ(entry.time, prefix.find(time) != std::string::npos ? "1772359200000000Z" : "") << prefix;
  }
}

TEST(LogPrefix, ReadsTimes) {
  const std::pair<std::string, std::string> cases[] = {
      {"2026-03-01 11:00:00.123 CET ", "1772359200123000Z"},
      {"2026-03-01 13:00:00 +03:10.0.0.1:", "1772359200000000Z"},
      {"2026-03-01 15:45:00 +0545 ", "1772359200000000Z"},
      {"2026-03-01 07:00:00 -03-69a40e20.47-", "1772359200000000Z"},
      {"2026-03-01 02:00:00 PST ", "1772359200000000Z"},
      {"2026-03-01 20:00:00 ChST ", "1772359200000000Z"},
      {"2026-03-01 10:00:00 IST ", "1772359200000000"},
      {"2026-03-01 10:00:00 ", "1772359200000000"},
      {"1772359200.123 ", "1772359200123000Z"},
      {"2026-03-01 09:00:00 UTC 2026-03-01 10:00:00.500 UTC ", "1772359200500000Z"},
      {"2026-02-30 10:00:00 UTC ", ""},
      {"2026-03-01T11:00:00.000001999+01:00 host postgres[7]: ", "1772359200000001Z"},
      {"2026-03-01T12:00:00Z 2026-03-01 10:00:00 UTC ", "1772359200000000Z"},
      {"Mar  1 10:00:00 host postgres[7]: ", ""},
  };
  for (const auto& [prefix, time] : cases) EXPECT_EQ(entry_after(prefix).time, time) << prefix;
}

TEST(LogPrefix, GivesSyslogTheLastYearThatFits) {
  rk_log_options options = {};
  options.written_by = 1772359200'000000;  // 2026-03-01 10:00 UTC
  const auto time = [&](const std::string& header) {
    return entry_after(header + " host postgres[7]: ", options).time;
  };
  EXPECT_EQ(time("Mar  1 11:00:00.5"), "1772362800500000");
  EXPECT_EQ(time("Dec 31 00:00:00"), "1767139200000000");
  EXPECT_EQ(time("Feb 29 00:00:00"), "1709164800000000");
  EXPECT_EQ(time("Okt 01 00:00:00"), "");
}

TEST(LogPrefix, FollowsAGivenOne) {
  const std::string cases[][3] = {
      {"%d %u %a %p ", "shop ann JDBC Driver 42 71 ", "71|ann|shop|JDBC Driver 42||"},
      {"%t:%r:%u@%d:[%p]:", "2026-03-01 10:00:00 UTC:2001:db8::1(5):a@b.c@my shop:[71]:",
       "71|a@b.c|my shop|||"},
      {"%-6u %8p|%%|%z%e %Q", "ann          71|%|22012 -5", "71|ann|||-5|22012"},
      {"%c %q%u@%d ", "69a40e20.47 ", "71|||||"},
      {"[%p] %a", "[71] psql ", "71|||psql||"},
      {"%u | %d | ", "ann | shop | ", "|ann|shop|||"},
      {"%u | %d | ", "db-1  | ann | shop | ", "|ann|shop|||"},
      {"%a [%p] ", "LOG:  statement: no [71] ", "71|||LOG:  statement: no||"},
      {"", "", "|||||"},
  };
  for (const auto& [setting, prefix, fields] : cases) {
    EXPECT_EQ(entry_after(prefix, with_prefix(setting)).fields, fields) << setting;
  }
  check_logs({{"no fit", "ann LOG:  statement: A\n", {}, 1}}, with_prefix("[%p] "));
  check_logs({{"many ways to fail", std::string(3000, ' ') + "x LOG:  statement: A\n", {}, 1}},
             with_prefix("%a %a %a %a %a %a !"));
}

TEST(LogPrefix, RefusesWhatCannotBeUsed) {
  for (const std::string& setting : {std::string("%m\n"), std::string(1025, 'x')}) {
    const rk_log_options options = with_prefix(setting);
    rk_log_stream* stream = nullptr;
    EXPECT_EQ(rk_log_stream_open(&options, &stream), RK_INVALID_ARGUMENT);
  }
}

}  // namespace
}  // namespace rk::testing
