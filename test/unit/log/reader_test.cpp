#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <vector>

#include "core/log/calls/entry_queue.h"
#include "rk_fingerprint/log.h"
#include "support/guarded_text.h"
#include "support/log_rows.h"
#include "support/synthetic_log.h"

namespace rk::log {
namespace {

using testing::log_rows;
using testing::LogSettings;
using testing::SyntheticLog;
using Rows = std::vector<testing::LogRow>;
using enum Phase;

constexpr std::nullopt_t kUntimed = std::nullopt;

struct Case {
  const char* name;
  std::string_view text;
  Rows rows;
};

void check(const std::vector<Case>& cases) {
  for (const Case& one : cases) EXPECT_EQ(log_rows(one.text), one.rows) << one.name;
}

SyntheticLog log_of(LogSettings settings, size_t statements, unsigned seed = 1) {
  const std::string queries[] = {"SELECT 1", "\nSELECT a,\n\tb\n\n FROM t\n", "SELECT 'x\r\ny' -- é",
                                 "SELECT 'LOG:  statement: no\n2026-03-01 [1] LOG:  duration: 9.000 ms\n'"};
  SyntheticLog log(settings, seed);
  for (size_t i = 0; i < statements; ++i) log.run(queries[i % std::size(queries)]);
  return log;
}

TEST(LogReader, ReadsEveryFormOfMessage) {
  check({
      {"empty", "", {}},
      {"simple", "LOG:  statement: SELECT 1\n", {{1, kStatement, kUntimed, "SELECT 1"}}},
      {"empty statement", "LOG:  statement: \n", {{1, kStatement, kUntimed, ""}}},
      {"trimmed space", "LOG:  statement:\n\tEND\n", {{1, kStatement, kUntimed, "\nEND"}}},
      {"prefix runs into label",
       "appLOG:  duration: 1.500 ms  statement: END",
       {{1, kStatement, 1.5, "END"}}},
      {"padded prefix", "7:   app:  LOG:  statement: END", {{1, kStatement, kUntimed, "END"}}},
      {"colons", "LOG:  duration: 0.001 ms  parse a:b: SELECT 'c: d'", {{1, kParse, 0.001, "SELECT 'c: d'"}}},
      {"fetch", "LOG:  execute fetch from S_1/C_2: TABLE t", {{1, kExecute, kUntimed, "TABLE t"}}},
      {"stray output",
       "cp: no such file\n\n\tLOG:  statement: no\nLOG:  statement: END\nmore\n\tno\n",
       {{4, kStatement, kUntimed, "END"}}},
      {"plan", "LOG:  duration: 1.000 ms  plan:\n\tQuery Text: SELECT 1\n", {}},
      {"other messages", "LOG:  parse error: x\nLOG:  bind failed: x\nLOG:  statements: 3\n", {}},
      {"bad durations", "LOG:  duration: nan ms  statement: A\nLOG:  duration: 1. ms  statement: B\n", {}},
  });
}

TEST(LogReader, OnlyTheFirstLabelOfALineCounts) {
  for (const std::string label :
       {"DEBUG", "LOG", "INFO", "NOTICE", "WARNING", "ERROR", "FATAL", "PANIC", "DETAIL", "HINT", "QUERY",
        "CONTEXT", "LOCATION", "STATEMENT", "BACKTRACE"}) {
    EXPECT_EQ(log_rows("[7] " + label + ":  'LOG:  statement: no\n\t[7] LOG:  statement: no'\n"), Rows{})
        << label;
  }
  EXPECT_EQ(log_rows("[7] NOTICE:  statement: no\n"), Rows{});
}

TEST(LogReader, TakesALoneMessageAsItIs) {
  check({
      {"lines", "statement: SELECT\n\t1,\r\n2\n", {{1, kStatement, kUntimed, "SELECT\n\t1,\r\n2\n"}}},
      {"timed", "duration: 2.250 ms  bind <unnamed>: SELECT $1", {{1, kBind, 2.25, "SELECT $1"}}},
      {"duration alone", "duration: 2.250 ms", {}},
      {"label in a string",
       "statement: SELECT $$\nLOG:  statement: no\n$$\n",
       {{1, kStatement, kUntimed, "SELECT $$\nLOG:  statement: no\n$$\n"}}},
      {"label in a comment",
       "statement: END\n-- LOG:  statement: no\nx",
       {{1, kStatement, kUntimed, "END\n-- LOG:  statement: no\nx"}}},
      {"other", "checkpoint starting: time", {}},
      {"label in a plan", "duration: 1.000 ms  plan:\nQuery Text: SELECT '\nLOG:  statement: no'", {}},
  });
}

TEST(LogReader, GivesALateDurationToItsOwnSession) {
  check({
      {"crossed",
       "[1] LOG:  statement: A\n[2] LOG:  statement: B\n[1] LOG:  duration: 5.000 ms",
       {{1, kStatement, 5, "A"}, {2, kStatement, kUntimed, "B"}}},
      {"its statement was cut off",
       "[1]: [4-1] LOG:  statement: A\n[2]: [9-1] LOG:  duration: 5.000 ms\n",
       {{1, kStatement, kUntimed, "A"}}},
      {"line counter",
       "[8] [1] LOG:  statement: A\n[8] [2] LOG:  duration: 5.000 ms\n",
       {{1, kStatement, 5, "A"}}},
      {"padded", "LOG:  statement: A\nLOG:  duration: 1.000 ms   \n", {{1, kStatement, 1, "A"}}},
      {"only once",
       "LOG:  statement: A\nLOG:  duration: 1.000 ms\nLOG:  duration: 2.000 ms\n",
       {{1, kStatement, 1, "A"}}},
      {"failed",
       "LOG:  statement: A\nERROR:  no\nLOG:  duration: 2.000 ms\n",
       {{1, kStatement, kUntimed, "A"}}},
      {"function call",
       "LOG:  statement: A\nLOG:  fastpath function call: \"f\" (OID 9)\nLOG:  duration: 2.000 ms\n",
       {{1, kStatement, kUntimed, "A"}}},
      {"after a plan",
       "LOG:  statement: A\nLOG:  duration: 1.000 ms  plan:\n\tx\nLOG:  duration: 2.000 ms\n",
       {{1, kStatement, 2, "A"}}},
  });
}

TEST(LogReader, FindsTheSessionInAnyPrefix) {
  for (const std::string_view prefix :
       {"%m [%p] ", "%t [%p]: [%l-1] user=%u,app=%a ", "%t:%r:%u@db:[%p]:", "%t-%c-", "%n %l %p ",
        "%x %Q %p %i ", "%m [%l] %p ", "%p", "%P|%u|", "%a %r %u pid=%p ", "node 7 %t [%p-%l] ", "%u %p %x ",
        "%p %Q ", "%Q %p "}) {
    for (const size_t sessions : {1, 2, 30}) {
      for (const size_t statements : {30, 2500}) {
        const SyntheticLog log = log_of({prefix, sessions, true}, statements, sessions);
        ASSERT_TRUE(log_rows(log.text()) == log.rows()) << prefix << ", " << sessions << ", " << statements;
      }
    }
  }
}

TEST(LogReader, ReadsOneSessionWithoutAProcessId) {
  for (const std::string_view prefix : {"", "%m ", "%m %l %x ", "%n [%l] %i "}) {
    const SyntheticLog log = log_of({prefix, 1, true}, 100);
    EXPECT_EQ(log_rows(log.text()), log.rows()) << prefix;
  }
}

TEST(LogReader, ReadsEveryMixOfSettings) {
  for (unsigned mix = 0; mix < 8; ++mix) {
    const SyntheticLog log = log_of(
        {.late_durations = (mix & 1) != 0, .verbose = (mix & 2) != 0, .crlf = (mix & 4) != 0}, 200, mix);
    EXPECT_EQ(log_rows(log.text()), log.rows()) << mix;
  }
}

TEST(LogReader, EqualsTheNaiveVersionOnShuffledPieces) {
  std::mt19937 random(1);
  size_t rows = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::string choices(30, ' ');
    for (char& choice : choices) choice = static_cast<char>(random());
    const std::string text = testing::log_for_naive(choices);
    const Rows found = log_rows(text);
    ASSERT_TRUE(testing::agrees_with_naive(found, text)) << text;
    rows += found.size();
  }
  EXPECT_GT(rows, 500U);
}

TEST(LogReader, ALogCutAtTheEndKeepsItsEarlierRows) {
  for (const bool crlf : {false, true}) {
    const SyntheticLog log = log_of({.crlf = crlf}, 12);
    testing::GuardedText memory(log.text().size());
    for (size_t size = 0; size <= log.text().size(); ++size) {
      const std::string_view cut = std::string_view(log.text()).substr(0, size);
      const Rows rows = log_rows(memory.at_end(cut));
      Rows expected(log.rows().begin(), log.rows().begin() + rows.size());
      if (!rows.empty()) expected.back().query.resize(rows.back().query.size());
      ASSERT_EQ(rows, expected) << size;
    }
  }
}

TEST(LogReader, ALogCutAtTheFrontKeepsItsLaterRows) {
  SyntheticLog log({}, 1);
  for (int i = 0; i < 12; ++i) log.run("SELECT 'a',\n\tb");
  const std::string_view text = log.text();
  testing::GuardedText memory(text.size());
  for (size_t start = 0; start < text.rfind("LOG:  duration: ", text.rfind("SELECT")); ++start) {
    const size_t lost_lines = std::count(text.begin(), text.begin() + start, '\n');
    Rows rows = log_rows(memory.at_start(text.substr(start)));
    Rows expected = log.rows();
    for (auto& row : rows) row.line += lost_lines;
    std::erase_if(expected, [&](const auto& row) { return row.line <= lost_lines + 1; });
    // The first line is a fragment. It is read if its label is left, and then cannot be told from a whole
    // one.
    const size_t label = text.find("LOG:  ", start);
    if (label < text.find('\n', start) && rows.size() > expected.size()) rows.erase(rows.begin());
    ASSERT_EQ(rows, expected) << start;
  }
}

TEST(LogReader, RemembersABoundedNumberOfSessions) {
  const auto first_duration = [](size_t later_sessions) {
    std::string text = "[1] LOG:  statement: A\n";
    for (size_t i = 0; i < later_sessions; ++i)
      text += "[" + std::to_string(i + 2) + "] LOG:  statement: B\n";
    const Rows rows = log_rows(text + "[1] LOG:  duration: 3.000 ms\n");
    return std::ranges::find(rows, "A", &testing::LogRow::query)->duration_ms;
  };
  EXPECT_EQ(first_duration(EntryQueue::kMaxSetAside), 3);
  EXPECT_EQ(first_duration(3 * EntryQueue::kMaxSetAside), kUntimed);
}

TEST(LogReader, StopsWhenTheHostAsks) {
  const rk_host stopping = {[](void*) { return true; }, nullptr, nullptr};
  for (const char filler : {'x', '\n', ':'}) {
    const std::string text(1 << 20, filler);
    rk_log_reader* reader = nullptr;
    ASSERT_EQ(rk_log_open({text.data(), text.size()}, &reader), RK_OK);
    rk_log_statement statement;
    bool found = false;
    EXPECT_EQ(rk_log_next(reader, &stopping, &statement, &found), RK_INTERRUPTED);
    rk_log_close(reader);
  }
}

}  // namespace
}  // namespace rk::log
