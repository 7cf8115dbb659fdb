#include <algorithm>
#include <cassert>
#include <cstdint>
#include <string>

#include "support/log_rows.h"

namespace {

using rk::testing::log_rows;
using rk::testing::LogRow;

// std::regex recurses on its input.
constexpr size_t kMaxNaivePieces = 60;

std::string with_line_ends(const std::string& text, const std::string& line_end) {
  std::string result;
  for (const char c : text) result += c == '\n' ? line_end : std::string(1, c);
  return result;
}

void check_invariants(std::string_view text) {
  size_t last_line = 0;
  size_t query_bytes = 0;
  for (const LogRow& row : log_rows(text)) {
    assert(row.line >= 1 && row.duration_ms.value_or(0) >= 0);
    last_line = std::max(last_line, row.line);
    query_bytes += row.query.size();
  }
  assert(query_bytes <= text.size());
  assert(last_line <= 1 + static_cast<size_t>(std::count(text.begin(), text.end(), '\n') +
                                              std::ranges::count(text, '\r')));
}

void check_against_naive(const std::string& log) {
  const std::vector<LogRow> rows = log_rows(log);
  assert(rk::testing::agrees_with_naive(rows, log));
  assert(rows == log_rows(with_line_ends(log, "\r\n")));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  check_invariants(text);
  check_against_naive(rk::testing::log_for_naive(text.substr(0, kMaxNaivePieces)));
  return 0;
}
