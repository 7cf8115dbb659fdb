#include <malloc.h>

#include <algorithm>

#include "core/log/calls/entry_queue.h"
#include "log_cases.h"
#include "support/log_rows.h"
#include "support/log_wrapping.h"

namespace rk::testing {
namespace {

std::string repeated(const std::string& text, size_t count) {
  std::string all;
  for (size_t i = 0; i < count; ++i) all += text;
  return all;
}

TEST(LogBounds, CutsALongEntryAndGoesOn) {
  constexpr size_t kLimit = 1001;
  const std::string next = "LOG:  statement: B\n";
  for (const std::string piece : {"é", "\"", "\\", "<", "x\n\t"}) {
    const std::string log =
        "LOG:  statement: " + repeated(piece, piece.size() == 3 ? 2000 : 70000) + "\n" + next;
    for (const std::string& wrapped :
         {log, as_cri(log, 16384), as_docker_json(log, 16384), as_json_array(log, "")}) {
      const StreamResult result = read_stream(wrapped, stream_options(RK_LOG_ENTRIES, kLimit));
      const std::string kept =
          piece.size() == 3 ? repeated("x\n", 500) + "x" : repeated(piece, kLimit / piece.size());
      EXPECT_EQ(result.briefs(), (Briefs{"statement truncated: " + kept, "statement: B"}))
          << wrapped.substr(0, 60);
      EXPECT_EQ(result.truncated_entries, 1U);
    }
  }
}

TEST(LogBounds, CutsJsonBetweenEscapes) {
  for (size_t shift = 0; shift < 13; ++shift) {
    const std::string log = R"({"error_severity":"LOG","message":"statement: )" + std::string(shift, ' ') +
                            repeated("\\ud83d\\ude42", 9000) + R"(","pid":7})";
    const StreamEntry entry = read_stream(log, stream_options(RK_LOG_ENTRIES, 50'000)).entries.at(0);
    EXPECT_TRUE(entry.brief.starts_with("statement truncated") && entry.query.ends_with("🙂") &&
                entry.fields[0] == '7')
        << shift;
  }
}

TEST(LogBounds, LongParametersCutNoQuery) {
  const std::string values(50'000, 'x');
  check_logs({{"stderr", "LOG:  execute a: A\nDETAIL:  parameters: " + values + "\n", {"execute: A"}},
              {"JSON",
               R"({"detail":")" + values + R"(","error_severity":"LOG","message":"execute a: A"})",
               {"execute: A"}}},
             stream_options(RK_LOG_ENTRIES, 100));
}

TEST(LogBounds, ASourceStaysOpenForItsLongNextLine) {
  const std::string values(size_t{5} << 20, 'b');
  const std::string log = "LOG:  statement: A\n\t" + values + "\n";
  for (const std::string& wrapped : {with_line_heads(log, "db-1  | "), as_json_array(log, "")}) {
    EXPECT_TRUE(read_stream(wrapped).briefs() == Briefs{"statement: A\n" + values});
  }
}

TEST(LogBounds, AStatementThatEndsMuchLaterKeepsItsDuration) {
  const std::string other = "[2] LOG:  duration: 1.000 ms  statement: " + std::string(4000, 'b') + "\n";
  const size_t others = log::EntryQueue::kMaxQueuedBytes / 4000 + 1;
  const std::string text =
      "[1] LOG:  statement: A\n" + repeated(other, others) + "[1] LOG:  duration: 9.000 ms\n";
  const Briefs entries = read_stream(text).briefs();
  ASSERT_EQ(entries.size(), others + 1);
  EXPECT_GT(std::ranges::find(entries, "statement 9: A") - entries.begin(), 0);
  EXPECT_EQ(std::ranges::count(entries, "statement 9: A"), 1);
  EXPECT_EQ(std::ranges::count(log_rows(text), LogRow{1, log::Phase::kStatement, 9, "A"}), 1);
}

// Under a sanitizer malloc reports nothing, and only the count is checked.
TEST(LogBounds, MemoryDoesNotGrowWithSessionsOrSources) {
  constexpr size_t kLines = 60'000;
  const std::string query(1500, 'a');
  const auto heap_bytes = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  const std::pair<std::string, std::string> layouts[] = {
      {"[", "] LOG:  statement: "},
      {"[", "] LOG:  duration: 1.000 ms  bind a: "},
      {"x y", " LOG:  statement: "},
      {"Mar  1 10:00:00 host postgres[", "]: [1-1] LOG:  statement: "}};
  for (const auto& [before, after] : layouts) {
    const size_t at_start = heap_bytes();
    const rk_log_options options = stream_options(RK_LOG_CALLS);
    rk_log_stream* stream = nullptr;
    ASSERT_EQ(rk_log_stream_open(&options, &stream), RK_OK);
    size_t calls = 0;
    size_t most = 0;
    for (size_t i = 1; i <= kLines; ++i) {
      const std::string line = (before + std::to_string(i)).append(after).append(query) + "\n";
      require_ok(rk_log_stream_feed(stream, {line.data(), line.size()}));
      if (i == kLines) require_ok(rk_log_stream_finish(stream));
      for (const rk_log_entry* call = nullptr;
           require_ok(rk_log_stream_next(stream, nullptr, &call)), call != nullptr;)
        ++calls;
      if (i % 2000 == 0) most = std::max(most, heap_bytes());
    }
    rk_log_stream_close(stream);
    EXPECT_EQ(calls, kLines) << after;
    EXPECT_LE(most, at_start + (size_t{48} << 20)) << after;
  }
}

TEST(LogStream, SaysWhatItHasRead) {
  const StreamResult result =
      read_stream("LOG:  checkpoint\n\n" + repeated("é", 150) + "\nx\nLOG:  statement: A");
  EXPECT_EQ(result.lines, 5U);
  EXPECT_EQ(result.messages, 2U);
  EXPECT_EQ(result.unknown_lines, 2U);
  EXPECT_EQ(result.first_unknown_line, 3U);
  EXPECT_EQ(result.first_unknown_text, repeated("é", 100));
  EXPECT_TRUE(result.missing_line_end && !result.cut_short);
}

TEST(LogStream, RefusesAPieceOutOfTurn) {
  rk_log_stream* stream = nullptr;
  ASSERT_EQ(rk_log_stream_open(nullptr, &stream), RK_OK);
  EXPECT_EQ(rk_log_stream_feed(stream, {"a", 1}), RK_OK);
  EXPECT_EQ(rk_log_stream_feed(stream, {"b", 1}), RK_INVALID_ARGUMENT);
  rk_log_stream_close(stream);
}

TEST(LogStream, StopsWhenTheHostAsks) {
  const rk_host stopping = {[](void*) { return true; }, nullptr, nullptr};
  for (const std::string& log :
       {repeated("\n", 1 << 18), "[" + repeated("{},", 1 << 17), "{\"log\":\"" + repeated("a", 1 << 18)}) {
    rk_log_stream* stream = nullptr;
    ASSERT_EQ(rk_log_stream_open(nullptr, &stream), RK_OK);
    ASSERT_EQ(rk_log_stream_feed(stream, {log.data(), log.size()}), RK_OK);
    const rk_log_entry* entry = nullptr;
    EXPECT_EQ(rk_log_stream_next(stream, &stopping, &entry), RK_INTERRUPTED);
    rk_log_stream_close(stream);
  }
}

}  // namespace
}  // namespace rk::testing
