#include <algorithm>

#include "log_cases.h"

namespace rk::testing {
namespace {

std::string timed(const std::string& what, int ms = 1) {
  return "LOG:  duration: " + std::to_string(ms) + ".000 ms" + (what.empty() ? "" : "  ") + what + "\n";
}
std::string started(const std::string& what) { return "LOG:  " + what + "\n"; }
std::string plan(const std::string& query) {
  return timed("plan:\n\tQuery Text: " + query + "\n\tResult  (cost=0.00..0.01 rows=1 width=4)", 10);
}
std::string error(const std::string& query) { return "ERROR:  no\nSTATEMENT:  " + query + "\n"; }
std::string at(int second, const std::string& line) {
  return std::to_string(1772359200 + second) + ".000 [7] " + line;
}

std::string audit(int statement, int substatement, const std::string& query) {
  return "LOG:  AUDIT: SESSION," + std::to_string(statement) + "," + std::to_string(substatement) +
         ",READ,SELECT,,," + query + ",<none>\n";
}

void check_calls(const std::vector<LogCase>& cases) {
  for (const LogCase& one : cases) {
    StreamResult result = read_stream(one.log, stream_options(RK_LOG_CALLS));
    std::ranges::sort(result.entries, {}, &StreamEntry::line);
    EXPECT_EQ(result.briefs(), one.entries) << one.name;
  }
}

TEST(LogCalls, JoinsTheExtendedProtocol) {
  const std::string parse = timed("parse a: A", 1);
  const std::string bind = timed("bind a: A", 2);
  const std::string execute = timed("execute a: A", 4);
  const std::string fetch = timed("execute fetch from a: A", 8);
  check_calls({
      {"twice", parse + bind + execute + fetch + fetch + bind + execute, {"execute 23: A", "execute 6: A"}},
      {"only prepared", parse + timed("parse b: B"), {"parse 1 no call: A", "parse 1 no call: B"}},
      {"prepared ahead",
       parse + timed("parse b: B") + bind + execute,
       {"execute 7: A", "parse 1 no call: B"}},
      {"only binds are slow", bind + bind, {"bind 2: A", "bind 2: A"}},
      {"much later", at(0, bind) + at(60, execute), {"bind 2: A", "execute 4: A"}},
      {"long running", at(0, bind) + at(60, timed("execute a: A", 59900)), {"execute 59902: A"}},
      {"lone fetch", fetch, {"fetch 8 no call: A"}},
      {"fetch after others", execute + timed("statement: B") + fetch, {"execute 12: A", "statement 1: B"}},
      {"failed", parse + bind + error("A") + bind + execute, {"error 3: A", "execute 6: A"}},
      {"the next one failed", execute + error("A"), {"execute 4: A", "error: A"}},
      {"two sessions",
       "[1] " + bind + "[2] " + bind + "[2] " + execute + "[1] " + execute,
       {"execute 6: A", "execute 6: A"}},
      {"no process ids", parse + parse + bind + bind + execute + execute, {"execute 7: A", "execute 7: A"}},
      {"crossed without them",
       parse + bind + parse + execute + bind + execute,
       {"execute 7: A", "execute 7: A"}},
      {"newest first",
       at(5, execute) + at(4, bind) + at(4, parse) + at(3, execute) + at(3, bind),
       {"execute 7: A", "execute 6: A"}},
  });
}

TEST(LogCalls, JoinsPlansAuditRecordsAndErrors) {
  const std::string statement = timed("statement: A", 20);
  const std::string start = started("statement: A");
  std::string nested;
  for (int i = 2; i < 8; ++i) nested += "[7] " + audit(1, i, "N") + "[7] " + plan("N");
  Briefs with_nested(7, "plan 10: N");
  with_nested[0] = "statement 20: A";
  check_calls({
      {"at its end",
       audit(1, 1, "A") + plan("A") + statement + audit(2, 1, "A") + statement,
       {"statement 20: A", "statement 20: A"}},
      {"at its start",
       start + audit(1, 1, "A") + plan("A") + timed("", 20) + start + plan("A"),
       {"statement 20: A", "statement 10: A"}},
      {"failed", start + audit(1, 1, "A") + error("A") + error("A"), {"statement failed: A", "error: A"}},
      {"plans alone", plan("A") + plan("A"), {"plan 10: A", "plan 10: A"}},
      {"two sessions without process ids", audit(1, 1, "A") + audit(1, 1, "A"), {"audit: A", "audit: A"}},
      {"a row for each table",
       at(0, audit(1, 1, "A")) + at(0, audit(1, 1, "A")) + at(0, audit(2, 1, "A")),
       {"audit: A", "audit: A"}},
      {"audit and plan",
       audit(1, 1, "A") + plan("A") + audit(2, 1, "A") + plan("A"),
       {"plan 10: A", "plan 10: A"}},
      {"plan after the next parse",
       timed("execute a: A") + timed("parse a: A") + plan("A") + timed("bind a: A") + timed("execute a: A"),
       {"execute 1: A", "execute 3: A"}},
      {"nested", "[7] " + audit(1, 1, "A") + nested + "[7] " + plan("A") + "[7] " + statement, with_nested},
      {"two statements", plan("A; B") + plan("A; B") + timed("statement: A; B"), {"statement 1: A; B"}},
      {"each audited alone",
       audit(1, 1, "A") + audit(2, 1, "B") + timed("statement: A; B"),
       {"statement 1: A; B"}},
      {"EXECUTE",
       started("statement: EXECUTE p") + "DETAIL:  prepare: P\n" + plan("P") +
           started("statement: EXECUTE p") + "DETAIL:  prepare: P\n" + error("EXECUTE p"),
       {"statement 10: P", "statement failed: P"}},
  });
}

}  // namespace
}  // namespace rk::testing
