// What the server and its modules write: the stderr format, csvlog, jsonlog, plans and audit records.
#include <algorithm>

#include "log_cases.h"

namespace rk::testing {
namespace {

std::string csv(const std::string& severity, const std::string& message, const std::string& detail = "",
                const std::string& statement = "") {
  return R"(2026-03-01 10:00:00.100 UTC,"ann","shop",71,"[local]",69a40e20.47,1,"SELECT",2026-03-01 10:00:00 UTC,3/9,0,)" +
         severity + "," + message + "," + detail + ",,,,," + statement + R"(,,,"web","client backend",,-5)" +
         "\n";
}

std::string plan(const std::string& body) {
  std::string log = "LOG:  duration: 2.000 ms  plan:\n\t";
  for (const char c : body) log += c == '\n' ? "\n\t" : std::string(1, c);
  return log + "\n";
}

TEST(LogStderr, JoinsLines) {
  check_logs({
      {"tabs", "LOG:  statement: A\n\t b\n\t\n\t\tc\n", {"statement: A\n b\n\n\tc"}},
      {"trimmed blank line", "LOG:  statement: A\n\n\tb\n\n", {"statement: A\n\nb"}},
      {"spaces", "[1] LOG:  statement: A\n          b\n", {"statement: A\n  b"}},
      {"label among spaces",
       "[1] LOG:  statement: 'a\n        [1] LOG:  statement: b'\n",
       {"statement: 'a\n[1] LOG:  statement: b'"}},
      {"padded prefix",
       "   71 LOG:  statement: A\n    9 LOG:  statement: B\n",
       {"statement: A", "statement: B"}},
      {"no indent",
       "LOG:  statement: DELETE FROM t\nWHERE a\nIS NULL\n",
       {"statement: DELETE FROM t\nWHERE a\nIS NULL"}},
      {"no indent after a keyword", "LOG:  statement: SELECT\na\n", {"statement: SELECT\na"}},
      {"psql's output", "LOG:  statement: SET a = 1\nSET\n", {"statement: SET a = 1"}, 1},
      {"output within",
       "LOG:  statement: DELETE FROM t\ndone\n\tWHERE a\n\tb\n",
       {"statement: DELETE FROM t\nWHERE a\nb"},
       1},
      {"output with its own lines",
       "LOG:  statement: A\nTraceback\n\tat Main\n        b\n",
       {"statement: A"},
       3},
      {"long first line",
       "LOG:  statement: \"" + std::string(70'000, 'a') + "\"\n",
       {"statement: \"" + std::string(70'000, 'a') + "\""}},
      {"JSON in a comment", R"(LOG:  statement: A -- {"a":"b"})", {R"(statement: A -- {"a":"b"})"}},
      {"indented output", "LOG:  statement: A\n\tb\n done\n", {"statement: A\nb"}, 1},
      {"cut at the front", "\tFROM t\nLOG:  statement: A\n", {"statement: A"}, 1},
      {"CRLF", "LOG:  statement: A\r\n\tb\r\n\tc", {"statement: A\nb\nc"}},
      {"a client's CRLF", "LOG:  statement: A\r\n\tb\n", {"statement: A\r\nb"}},
      {"CR", "LOG:  statement: A\r\tb\rLOG:  statement: C\r", {"statement: A\nb", "statement: C"}},
      {"a client's CR", "LOG:  statement: A\rb", {"statement: A\rb"}},
      {"a color within a CSV field",
       "2026-03-01 10:00:00 UTC,\"u\",\"d\",7,\"\",69a40e20.7,1,,,,0,LOG,00000,\"statement: "
       "A\n\x1b[32mb\",,,,,,,,,\n",
       {"statement: A\n\x1b[32mb"}},
      {"a mark within a CSV field",
       "2026-03-01 10:00:00 UTC,\"u\",\"d\",7,\"\",69a40e20.7,1,,,,0,LOG,00000,\"statement: "
       "A\n\xEF\xBB\xBF\",,,,,,,,,\n",
       {"statement: A\n\xEF\xBB\xBF"}},
      {"colors", "\x1b[32mLOG:  statement: A\x1b[0m\n\x1b[32m\tb\x1b[0m\n", {"statement: A\nb"}},
      {"copied from a web page",
       "Hello,\nLOG:\u00A0 duration: 2.000 ms \u00A0statement: A\n\u00A0 \u00A0 \u00A0 \u00A0 b\n",
       {"statement 2: A\nb"},
       1},
      {"no plain space at all", "[7]\u00A0LOG:\u00A0\u00A0statement:\u00A0A\n", {"statement: A"}},
      {"a client's no-break spaces",
       "LOG:  statement: 'LOG:\u00A0 a'\n\tLOG: \u00A0b\n",
       {"statement: 'LOG:\u00A0 a'\nLOG: \u00A0b"}},
      {"byte order mark", "\xEF\xBB\xBFLOG:  statement: A\n", {"statement: A"}},
      {"unknown form", "LOG:  duration: 1.000 ms  Ausf?hren a: B\n", {}, 1},
  });
}

TEST(LogStderr, GivesAnErrorItsStatement) {
  check_logs({
      {"parts between", "ERROR:  no\nHINT:  a\n\tb\nQUERY:  inner\nSTATEMENT:  A\n\tb\n", {"error: A\nb"}},
      {"fatal", "FATAL:  terminating connection\nSTATEMENT:  A\n", {"error: A"}},
      {"without one", "FATAL:  no such role\nLOG:  temporary file: x\nSTATEMENT:  A\n", {}},
      {"warning", "WARNING:  no\nSTATEMENT:  A\n", {}},
      {"crossed",
       "[1] ERROR:  no\n[20] ERROR:  syntax error\n[1] STATEMENT:  A\n[20] STATEMENT:  B\n",
       {"error: A", "error syntax: B"}},
      {"another session's", "[1] ERROR:  no\n[20] LOG:  still waiting\n[20] STATEMENT:  B\n", {}},
      {"line counter", "[4] ERROR:  no\n[5] STATEMENT:  A\n", {"error: A"}},
      {"scanner",
       "ERROR:  unterminated quoted string at or near \"'a\"\nSTATEMENT:  'a\n",
       {"error syntax: 'a"}},
      {"token first",
       "ERROR:  \"'" + std::string(999, 'a') +
           "\n\tb\"またはその近辺で文字列の引用符が閉じていません\n文:  A\n",
       {"error syntax: A"}},
      {"the code decides",
       "ERROR:  22P02: bad \"syntax error\"\nLOCATION:  f, a.c:1\nSTATEMENT:  A\n",
       {"error: A"}},
      {"French", "ERREUR:  erreur de syntaxe\nASTUCE :  x\nINSTRUCTION :  A\n", {"error syntax: A"}},
  });
  EXPECT_EQ(read_stream("ERROR:  12345: raised\nSTATEMENT:  A\n").entries.at(0).fields, "|||||");
}

TEST(LogStderr, GivesExecuteItsPreparedText) {
  const auto log = [](const std::string& sent, const std::string& detail) {
    return "LOG:  statement: " + sent + "\nDETAIL:  prepare: " + detail + "\n";
  };
  check_logs({
      {"lines", log("execute p(1);", "PREPARE p AS\n\tTABLE t;"), {"statement: PREPARE p AS\nTABLE t;"}},
      {"comment", log("/* a */ EXECUTE p", "PREPARE p AS TABLE t"), {"statement: PREPARE p AS TABLE t"}},
      {"by protocol", log("EXECUTE p(1)", "SELECT $1"), {"statement: SELECT $1"}},
      {"one of two",
       log("EXECUTE Q", "PREPARE p AS TABLE t; PREPARE \"q\" AS SELECT ';'; END"),
       {"statement: PREPARE \"q\" AS SELECT ';'"}},
      {"among others",
       log("EXECUTE p; DROP TABLE t", "PREPARE p AS TABLE t"),
       {"statement: EXECUTE p; DROP TABLE t"}},
      {"terse", "LOG:  statement: EXECUTE p\n", {"statement: EXECUTE p"}},
  });
}

TEST(LogCsv, ReadsRecords) {
  const std::string lines =
      csv("LOG,00000", "\"statement: SELECT \"\"a\"\",\n\n{\"\"b\"\"}\nLOG:  statement: no\"");
  const std::string whole = "statement: SELECT \"a\",\n\n{\"b\"}\nLOG:  statement: no";
  const std::string simple = csv("LOG,00000", "\"statement: A\"");
  check_logs({
      {"lines", lines, {whole}},
      {"late duration", simple + csv("LOG,00000", "\"duration: 2.000 ms\""), {"statement 2: A"}},
      {"error", csv("FEHLER,42601", "\"x\"", "", "\"A\""), {"error syntax: A"}},
      {"not an error", csv("LOG,00000", "\"temporary file\"", "", "\"A\""), {}},
      {"prepared", csv("LOG,00000", "\"statement: EXECUTE p\"", "\"prepare: B\""), {"statement: B"}},
      {"cut at the front", simple.substr(70) + simple, {"statement: A"}, 1},
      {"cut in the middle", simple.substr(0, simple.find("A\"")) + "\n" + simple, {"statement: A"}, 1},
      {"cut at the end", simple + simple.substr(0, simple.find("A\"") + 1), {"statement: A"}, 1},
      {"prefix with commas",
       "2026-03-01 10:00:00 UTC,ann,shop,71,[local],69a40e20.47,LOG:  statement: A\n",
       {"statement: A"}},
  });
  EXPECT_EQ(read_stream(csv("ERROR,22012", "\"x\"", "", "\"A\"")).entries.at(0).fields,
            "71|ann|shop|web|-5|22012");
  EXPECT_TRUE(read_stream(lines.substr(0, lines.find('\n') + 1)).cut_short);
  EXPECT_FALSE(read_stream(lines).cut_short);
}

TEST(LogCsv, ReadsWhatASpreadsheetSaved) {
  const auto with = [](char separator) {
    std::string record = csv("LOG,00000", "\"statement: A@ B\"");
    std::ranges::replace(record, ',', separator);
    std::ranges::replace(record, '@', ',');
    return record;
  };
  const std::string rows =
      "2026-03-01 10:00:02,\"LOG:  statement: B\"\n,\n2026-03-01 10:00:01,\"LOG:  statement: A\"\n";
  std::string mac = "@timestamp,@message\n" + rows;
  std::ranges::replace(mac, '\n', '\r');
  std::string mac_record = csv("LOG,00000", "\"statement: A\nb\"");
  mac_record.back() = '\r';
  const Briefs both = {"statement: B", "statement: A"};
  check_logs({
      {"semicolons", with(';') + ";;;;\n" + with(';'), {"statement: A, B", "statement: A, B"}},
      {"tabs", with('\t'), {"statement: A, B"}},
      {"title above a csvlog", "Monday,,,\n,,,\n" + with(','), {"statement: A, B"}},
      {"blank above a header", "\n@timestamp,@message\n" + rows, both},
      {"title above a header", "Export of Monday,\n,\n@timestamp,@message\n\n" + rows, both},
      {"CR", mac, both},
      {"CR with LF in a field", mac_record + mac_record, {"statement: A\nb", "statement: A\nb"}},
  });
}

TEST(LogStderr, JoinsWhatSyslogAndJournaldDivided) {
  const std::string lead = "LOG:  statement: ", head = "Mar  1 10:00:00 db1 postgres[7]: ";
  const std::string full(48 * 1024 - lead.size(), 'a'), stripped = full.substr(1);
  const auto records = [&](const std::string& first) {
    return R"({"_LINE_BREAK":"line-max","MESSAGE":")" + lead + first + "\"}\n{\"MESSAGE\":\"b\"}\n";
  };
  check_logs({
      {"text", head + lead + full + "\n" + head + "b\n", {"statement: " + full + "b"}},
      {"at a space", lead + stripped + "\nb\n", {"statement: " + stripped + " b"}},
      {"just fits", lead + full + "\n" + lead + "B\n", {"statement: " + full, "statement: B"}},
      {"JSON", records(full), {"statement: " + full + "b"}},
      {"JSON at a space", records(stripped), {"statement: " + stripped + " b"}},
      {"part without a prefix",
       head + "[4-1] [7] ann@shop ERROR:  no\n" + head + "[4-2] STATEMENT:  A\n" + head +
           "[5-1] [7] ann@shop LOG:  statement: B\n" + head + "[5-2] DETAIL:  parameters: $1 = 'x'\n",
       {"error: A", "statement: B"}},
  });
}

TEST(LogJson, ReadsTheServersRecords) {
  const std::string simple = R"({"pid":7,"error_severity":"LOG","message":"statement: A"})";
  check_logs({
      {"escapes",
       R"({"error_severity":"LOG","message":"statement: \"\\\" \u00e9\ud83d\ude42\nLOG:  statement: no"})",
       {"statement: \"\\\" é🙂\nLOG:  statement: no"}},
      {"error",
       R"({"error_severity":"ERROR","state_code":"57014","message":"x","statement":"A"})",
       {"error: A"}},
      {"not an error", R"({"error_severity":"LOG","message":"x","statement":"A"})", {}},
      {"two on a line", simple + simple, {"statement: A", "statement: A"}},
      {"cut at the front",
       R"( LOG:  statement: B\n","stream":"stderr"})"
       "\n" +
           simple,
       {"statement: A"},
       1},
      {"cut in a string", simple.substr(0, 50) + "\n" + simple, {"statement: A"}, 1},
      {"cut after a key", simple.substr(0, 7) + "\n" + simple, {"statement: A"}, 1},
      {"invalid",
       R"({"log":"LOG:  statement: B\q"})"
       "\n" +
           simple,
       {"statement: A"},
       1},
      {"unknown key", R"({"text":"LOG:  statement: B"})", {"statement: B"}},
      {"deep", "{\"a\":" + std::string(5000, '[') + "\n" + simple, {"statement: A"}, 1},
      {"prefix like JSON", R"({"pid":7,"db":"shop"} LOG:  statement: A)", {"statement: A"}},
      {"stray bracket", "[\n[7] LOG:  statement: A\n", {"statement: A"}, 1},
  });
  EXPECT_EQ(read_stream(simple).entries.at(0).fields, "7|||||");
  EXPECT_TRUE(read_stream("[" + simple + ",").cut_short);
  EXPECT_FALSE(read_stream("[" + simple + "]").cut_short);
}

TEST(LogPlans, FindsTheQuery) {
  const std::string root = "Result  (cost=0.00..0.01 rows=1 width=4)";
  check_logs({
      {"text", plan("Query Text: A\nb\n\n" + root + "\n  Output: 1"), {"plan 2: A\nb\n"}},
      {"ends in a comment", plan("Query Text: A -- it's\n" + root), {"plan 2: A -- it's"}},
      {"parameters", plan("Query Text: A\nQuery Parameters: $1 = 'a\n" + root + "'\n" + root), {"plan 2: A"}},
      {"quotes a plan",
       plan("Query Text: A /*\n" + root + "*/ '\n" + root + "'\n" + root),
       {"plan 2: A /*\n" + root + "*/ '\n" + root + "'"}},
      {"costs in a string",
       plan("Query Text: A\nB ' (cost=1 width=4)'\n" + root),
       {"plan 2: A\nB ' (cost=1 width=4)'"}},
      {"cut", plan("Query Text: DELETE FROM t"), {}, 1},
      {"JSON", plan("{\n  \"Query Text\": \"A\\n\\\"b\\\"\",\n  \"Plan\": {}\n}"), {"plan 2: A\n\"b\""}},
      {"YAML", plan("Query Text: \"A\\nb\"\nPlan: \n  Node Type: \"Result\""), {"plan 2: A\nb"}},
      {"XML",
       plan("<explain xmlns=\"x\">\n  <Query-Text>A &lt;&amp;\nb</Query-Text>\n  <Plan>"),
       {"plan 2: A <&\nb"}},
      {"other level", "NOTICE" + plan("Query Text: A\n" + root).substr(3), {"plan 2: A"}},
  });
}

TEST(LogAudit, FindsTheQuery) {
  check_logs({
      {"quoted name", "LOG:  AUDIT: OBJECT,1,1,READ,SELECT,TABLE,\"a,\"\"b\",A,\"1,2\",7\n", {"audit: A"}},
      {"not logged", "LOG:  AUDIT: SESSION,1,1,READ,SELECT,,,<previously logged>,<previously logged>\n", {}},
      {"cut", "LOG:  AUDIT: SESSION,1,1,WRITE,DELETE,,,\"DELETE FROM t\n", {}, 1},
      {"an application's own", "LOG:  AUDIT: user 7 signed in\n", {}},
      {"CloudNativePG",
       R"({"record":{"error_severity":"LOG","audit":{"statement_id":"1","statement":"A"}}})",
       {"audit: A"}},
      {"Cloud SQL",
       R"({"protoPayload":{"request":{"chunkCount":1,"statement":"A","statementId":2}}})",
       {"audit: A"}},
      {"divided", R"({"protoPayload":{"request":{"chunkCount":2,"statement":"A","statementId":2}}})", {}, 1},
  });
}

}  // namespace
}  // namespace rk::testing
