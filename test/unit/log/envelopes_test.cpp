#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>

#include "core/log/lines/line_splitter.h"
#include "log_cases.h"
#include "support/log_wrapping.h"
#include "support/synthetic_log.h"

namespace rk::testing {
namespace {

std::string syslog(int pid, const std::string& text) {
  return "Mar  1 10:00:00 host postgres[" + std::to_string(pid) + "]: " + text + "\n";
}

std::string cloud(int microsecond, const std::string& text) {
  return R"({"timestamp":"2026-03-01T10:00:00.00000)" + std::to_string(microsecond) + R"(Z","textPayload":)" +
         json_string(text) + "}\n";
}

std::string sample(const std::string& name) {
  std::ostringstream text;
  text << std::ifstream(std::filesystem::path(RK_TEST_DATA) / "logs" / name, std::ios::binary).rdbuf();
  return text.str();
}

TEST(LogEnvelopes, KnowsEveryHeader) {
  for (const std::string head : {"Mar  1 10:00:00 host postgres[7]: ",
                                 "Mar 01 10:00:00.123456 host postgresql@15-main[7]: ",
                                 "Mar  1 10:00:00 host postgres: ",
                                 "<134>Mar  1 10:00:00 host postgres[7]: ",
                                 "2026-03-01T10:00:00.123456+01:00 host postgres[7]: ",
                                 "2026-03-01T10:00:00+0100 host local0.info postgres[7]: ",
                                 "Sun 2026-03-01 10:00:00 CET host postgres[7]: ",
                                 "<134>1 2026-03-01T10:00:00Z host postgres 7 - - ",
                                 "<134>1 2026-03-01T10:00:00Z host postgres 7 - [meta a=\"1\"] ",
                                 "85 <134>1 2026-03-01T10:00:00+00:00 host app postgres.7 - ",
                                 "2026-03-01T10:00:00Z stdout F ",
                                 "2026-03-01T10:00:00.1Z ",
                                 "db_1   | ",
                                 "\x1b[36mdb-1  |\x1b[0m ",
                                 "\x1b[36mdb-1  | \x1b[0m",
                                 "[pod/db-0/postgres] ",
                                 "2024_db_1 | ",
                                 "db-0 postgres ",
                                 "server.log:",
                                 "2026-03-01T10:00:00Z app[e286] ams [info]",
                                 "EVENTS\t1772359200000\t",
                                 "db-1  | 2026-03-01T10:00:00.1Z "}) {
    check_logs({{head.c_str(),
                 with_line_heads("[7] LOG:  statement: A\n\tb\n\t\n\tc\n", head),
                 {"statement: A\nb\n\nc"}}});
  }
}

TEST(LogEnvelopes, JoinsTheChunksOfSyslog) {
  const std::string lead = "LOG:  statement: ";
  const std::string full(900 - lead.size(), 'a');
  const std::string journal_indent(34, ' ');
  check_logs({
      {"crossed",
       syslog(1, "[5-1] " + lead + "A") + syslog(2, "[5-1] " + lead + "B") + syslog(1, "[5-2] #011a") +
           syslog(2, "[5-2] #011b"),
       {"statement: A\na", "statement: B\nb"}},
      {"within a word",
       syslog(1, "[5-1] " + lead + full) + syslog(1, "[5-2] b"),
       {"statement: " + full + "b"}},
      {"within a comment",
       syslog(1, "[5-1] " + lead + "--" + full.substr(9)) + syslog(1, "[5-2]  LONG_WORD"),
       {"statement: --" + full.substr(9) + " LONG_WORD"}},
      {"before a label",
       syslog(1, "[5-1] " + lead + full) + syslog(1, "[5-2]  " + lead + "no"),
       {"statement: " + full + " " + lead + "no"}},
      {"detail after a full chunk",
       syslog(1, "[5-1]  e " + lead + full.substr(3)) + syslog(1, "[5-2]  e DETAIL:  x"),
       {"statement: " + full.substr(3)}},
      {"unnumbered",
       syslog(9, "[1] " + lead + full) + syslog(9, "[2]  b") + syslog(9, "[3] #011c"),
       {"statement: " + full + " b\nc"}},
      {"tab stripped",
       syslog(1, "[5-1] " + lead + "A -- a") + syslog(1, "[5-2] b"),
       {"statement: A -- a\nb"}},
      {"lost", syslog(1, "[5-1] " + lead + "DELETE FROM t") + syslog(1, "[5-3] #011AND b"), {}, 2},
      {"of another message",
       syslog(1, "[5-1] " + lead + "A") + syslog(1, "[6-2] #011b"),
       {"statement: A"},
       1},
      {"error",
       syslog(1, "[5-1] ERROR:  no") + syslog(2, "[5-1] LOG:  x") + syslog(1, "[5-2] STATEMENT:  A"),
       {"error: A"}},
      {"unsplit error",
       syslog(1, "[5] [1] ERROR:  no#012[1] STATEMENT:  A#012#011b#015#012#011c"),
       {"error: A\nb\r\nc"}},
      {"colors",
       syslog(1, "[5] " + lead + "SELECT#011'#012345', '#011abc'"),
       {"statement: SELECT\t'#012345', '#011abc'"}},
      {"late duration",
       syslog(1, "[5] " + lead + "A") + syslog(2, "[5] " + lead + "B") +
           syslog(1, "[6] LOG:  duration: 2.000 ms"),
       {"statement 2: A", "statement: B"}},
      {"journalctl's indent",
       syslog(1, "[5] [1] " + lead + "A") + journal_indent + "        b\n" + journal_indent +
           "[1] DETAIL:  x\n",
       {"statement: A\nb"}},
      {"sequence equals pid",
       syslog(5, "[5-1] " + lead + "A") + syslog(5, "[5-2] #011b"),
       {"statement: A\nb"}},
      {"prefix like a mark",
       syslog(5, "[5-1] " + lead + "A") + syslog(5, "[5-2] " + lead + "B"),
       {"statement: A", "statement: B"}},
      {"no header", "[5-1] " + lead + "A\n[5-2] \tb\n", {"statement: A\nb"}},
  });
}

TEST(LogEnvelopes, KeepsSourcesApart) {
  check_logs({
      {"containers",
       "a-1 | [7] LOG:  statement: A\nb-1 | [7] LOG:  statement: B\nweb-1 | \tat Main\na-1 | \ta\na-1 | [7] "
       "LOG:  duration: 2.000 ms\n",
       {"statement 2: A\na", "statement: B"},
       1},
      {"streams",
       "2026-03-01T10:00:00Z stderr P LOG:  state\n2026-03-01T10:00:00Z stdout F done\n2026-03-01T10:00:00Z "
       "stderr F ment: A\n",
       {"statement: A"},
       1},
      {"long line with times",
       "2026-03-01T10:00:00.000000001Z LOG:  statement: " + std::string(16384 - 17, 'a') +
           "2026-03-01T10:00:00.000000001Z b\n",
       {"statement: " + std::string(16384 - 17, 'a') + "b"}},
      {"label after an unknown envelope",
       "x y [1] LOG:  statement: A\nx y \t[1] LOG:  statement: b\n",
       {"statement: A\n[1] LOG:  statement: b"}},
      {"first line only", "2026-03-01T10:00:00Z LOG:  statement: A\n\tb\n", {"statement: A\nb"}},
      {"ends in a part",
       "2026-03-01T10:00:00Z stderr F LOG:  statement: A\n2026-03-01T10:00:00Z stderr P \tb\n",
       {},
       2},
  });
}

TEST(LogEnvelopes, ReadsTheJsonOfServices) {
  check_logs({
      {"no tabs",
       cloud(1, "[1] LOG:  statement: A\nb\nc LOG:  statement: no"),
       {"statement: A\nb\nc LOG:  statement: no"}},
      {"two messages", cloud(1, "[1] ERROR:  no\n[1] STATEMENT:  A\n\tb"), {"error: A\nb"}},
      {"newest first",
       cloud(6, "\tc") + cloud(5, "\tb") + cloud(4, "STATEMENT:  B") + cloud(3, "ERROR:  no") +
           cloud(2, "\ta") + cloud(1, "LOG:  statement: A"),
       {"error: B\nb\nc", "statement: A\na"}},
      {"newest first, cut", cloud(3, "LOG:  statement: B") + cloud(2, "\ta"), {"statement: B"}, 1},
      {"newest first, durations",
       cloud(3, "LOG:  statement: B") + cloud(2, "LOG:  duration: 1.000 ms"),
       {"statement: B"}},
      {"out of order",
       cloud(2, "LOG:  statement: B") + cloud(1, "LOG:  statement: A") + cloud(1, "\ta") +
           cloud(3, "LOG:  statement: C"),
       {"statement: B", "statement: A\na", "statement: C"}},
      {"shuffled",
       cloud(1, "LOG:  x") + cloud(5, "LOG:  statement: B") + cloud(3, "\ta"),
       {"statement: B"},
       1},
      {"bytes",
       R"({"MESSAGE":[76,79,71,58,32,32,115,116,97,116,101,109,101,110,116,58,32,233],"_PID":"7"})",
       {"statement: \xE9"}},
      {"journal of syslog",
       R"({"MESSAGE":"[5-1] LOG:  statement: A","_PID":"7"}{"MESSAGE":"[5-2] \tb","_PID":"7"})",
       {"statement: A\nb"}},
      {"collector",
       R"({"log":"LOG:  statement: A","stream":"stderr","time":"x","kubernetes":{"pod_name":"a"}})",
       {"statement: A"}},
      {"Azure error",
       R"({"records":[{"properties":{"errorLevel":"ERROR","sqlerrcode":"42601","message":"[1] ERROR:  x","statement":"A"}}]})",
       {"error syntax: A"}},
      {"Azure's inner query",
       R"({"errorLevel":"ERROR","message":"x","statement":"A","query":"inner"})",
       {"error: A"}},
      {"Azure's extended detail",
       R"({"ErrorLevel":"LOG","Message":"statement: EXECUTE p","Detail":"x","DetailLog":"prepare: B"})",
       {"statement: B"}},
      {"Azure parts",
       R"({"errorLevel":"ERROR","message":"[1] ERROR:  x"}{"errorLevel":"ERROR","message":"[1] STATEMENT:  A\n\tb"})",
       {"error: A\n\tb"}},
      {"Azure without label",
       R"({"prefix":"x","errorLevel":"LOG","message":"statement: 'LOG:  statement: no'"})",
       {"statement: 'LOG:  statement: no'"}},
      {"list of texts",
       "[\n  \"LOG:  statement: A\\n\\tb\",\n  \"LOG:  statement: C\"\n]\n",
       {"statement: A\nb", "statement: C"}},
      {"unknown CSV", "1772359200000,\"[7] LOG:  statement: SELECT \"\"a\"\"\"\n", {}, 1},
      {"unknown logfmt", "level=info msg=\"LOG:  statement: A\" pod=a\n", {}, 1},
  });
}

// Wrapping changes no entry but for its line, however often it is done and wherever it divides lines.
TEST(LogEnvelopes, ALineOfAQueryIsNotTheTimeOfItsRecord) {
  for (const std::string line : {"1772359200.123", "1872359200", "2027-03-01 10:00:00 UTC"}) {
    const std::string query = "SELECT\n" + line + "\nAS a";
    const std::string csv =
        R"(2026-03-01 10:00:00 UTC,"u","d",7,"",69a40e20.7,1,"",,,0,LOG,00000,"statement: )" + query +
        "\",,,,,,,,,\"\"\n";
    const StreamResult result = read_stream(as_json_array(csv, ""));
    ASSERT_EQ(result.entries.size(), 1) << line;
    EXPECT_EQ(result.entries[0].query, query);
  }
}

TEST(LogEnvelopes, NestInAnyOrder) {
  SyntheticLog synthetic({.late_durations = true}, 1);
  for (int i = 0; i < 6; ++i) synthetic.run("SELECT \"é\", '\\'\n\n  FROM t -- {\n");
  const std::string logs[] = {synthetic.text(), sample("csvlog.log"), sample("jsonlog.log"),
                              sample("syslog.log"), sample("cloudwatch-json.log")};
  std::mt19937 random(1);
  for (int trial = 0; trial < 150; ++trial) {
    std::string log = logs[trial % std::size(logs)];
    const Briefs expected = read_stream(log).briefs();
    ASSERT_GE(expected.size(), 6U);
    for (size_t layers = 1 + random() % 3; layers > 0; --layers) {
      const size_t part_bytes = 40 + random() % 400;
      const size_t kind = random() % 6;
      log = kind == 0   ? as_cri(log, part_bytes)
            : kind == 1 ? as_docker_json(log, part_bytes)
            : kind == 2 ? with_line_heads(log, "db-1  | ")
            : kind == 3 ? with_line_heads(log, "2026-03-01T10:00:00.1Z ")
                        : as_json_array(log, kind == 4 ? "" : "\n  ");
    }
    const StreamResult result = read_stream(log);
    ASSERT_EQ(result.briefs(), expected) << log.substr(0, 600);
    ASSERT_EQ(result.unknown_lines, 0U) << result.first_unknown_text;
  }
}

TEST(LogStream, AnySplitGivesTheSameEntries) {
  std::vector<std::string> logs;
  for (const auto& file : std::filesystem::directory_iterator(RK_TEST_DATA "/logs")) {
    if (file.path().extension() == ".log") logs.push_back(sample(file.path().filename()));
  }
  ASSERT_GE(logs.size(), 31U);
  // Lines that end just before, at and after the size at which the reader divides them.
  for (size_t size = log::LineSplitter::kPartBytes - 1; size <= log::LineSplitter::kPartBytes + 3; ++size) {
    const std::string log = "LOG:  statement: " + std::string(size - 17, 'a') + "\r\n\tb\r\n";
    ASSERT_EQ(read_stream(log).briefs(), Briefs{"statement: " + std::string(size - 17, 'a') + "\nb"});
    logs.insert(logs.end(), {log, as_json_array(log, "")});
  }
  std::mt19937 random(1);
  for (const std::string& log : logs) {
    for (const rk_log_unit unit : {RK_LOG_ENTRIES, RK_LOG_CALLS}) {
      const StreamResult whole = read_stream(log, stream_options(unit));
      for (const size_t largest : {1, 7, 300, 100'000}) {
        ASSERT_TRUE(whole == read_stream(log, stream_options(unit), [&] { return random() % (largest + 1); }))
            << log.substr(0, 99);
      }
    }
  }
}

// A cut may shorten the last query of plain text. It must never make up a query, or shorten one in JSON or
// CSV.
TEST(LogStream, ACutGivesNoWrongQuery) {
  for (const char* name : {"csvlog.log", "jsonlog.log", "cloudwatch-json.log", "azure-json.log", "cnpg.log",
                           "docker-json.log"}) {
    const std::string log = sample(name);
    const Briefs whole = read_stream(log).briefs();
    const bool has_a_record_per_line = name[0] == 'd';
    for (size_t at = 0; at < log.size(); at += 3) {
      for (const std::string& brief : read_stream(log.substr(at)).briefs()) {
        ASSERT_GT(std::ranges::count(whole, brief), 0) << name << " from " << at << ": " << brief;
      }
      const StreamResult front = read_stream(log.substr(0, at));
      for (size_t i = 0; i < front.entries.size(); ++i) {
        ASSERT_TRUE(has_a_record_per_line ? whole[i].starts_with(front.entries[i].brief)
                                          : whole[i] == front.entries[i].brief)
            << name << " to " << at;
      }
    }
  }
}

}  // namespace
}  // namespace rk::testing
