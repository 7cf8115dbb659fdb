// The rows of a log, by the reader and by a naive version.
#pragma once

#include <optional>
#include <ostream>
#include <regex>
#include <string>
#include <string_view>
#include <vector>

#include "core/log/messages/message.h"
#include "support/log_stream.h"

namespace rk::testing {

struct LogRow {
  size_t line;
  log::Phase phase;
  std::optional<double> duration_ms;
  std::string query;

  bool operator==(const LogRow&) const = default;

  friend std::ostream& operator<<(std::ostream& out, const LogRow& row) {
    return out << "line " << row.line << ", phase " << static_cast<int>(row.phase) << ", "
               << row.duration_ms.value_or(-1) << " ms: " << row.query;
  }
};

inline std::vector<LogRow> log_rows(std::string_view text) {
  rk_log_reader* reader = nullptr;
  require_ok(rk_log_open({text.data(), text.size()}, &reader));
  std::vector<LogRow> rows;
  rk_log_statement row;
  for (bool found = false; require_ok(rk_log_next(reader, nullptr, &row, &found)), found;) {
    rows.push_back({row.line, static_cast<log::Phase>(row.phase),
                    row.has_duration ? std::optional(row.duration_ms) : std::nullopt, text_of(row.query)});
  }
  rk_log_close(reader);
  return rows;
}

// For a log as an English server writes it, of short lines that end in a line feed and hold no carriage
// return: every line starts with a tab or has a label. Leaves out late durations.
inline std::vector<LogRow> naive_log_rows(const std::string& text) {
  static const std::regex label("(LOG|NOTICE|ERROR|DETAIL|STATEMENT):  ");
  static const std::regex message(
      R"((?:00000: )?(?:duration: (\d+(?:\.\d+)?) ms  ?)?(statement|(?:parse|bind|execute) .+?):(?: |$))");
  std::vector<LogRow> rows;
  bool in_statement = false;
  size_t number = 0;
  for (size_t start = 0, end = 0; (end = text.find('\n', start)) != std::string::npos; start = end + 1) {
    const std::string line = text.substr(start, end - start);
    ++number;
    if (line.starts_with('\t')) {
      if (in_statement) rows.back().query += "\n" + line.substr(1);
      continue;
    }
    in_statement = false;
    std::smatch head;
    std::smatch parts;
    if (!std::regex_search(line, head, label) || head[1] != "LOG" ||
        !std::regex_search(head[0].second, line.end(), parts, message,
                           std::regex_constants::match_continuous)) {
      continue;
    }
    const auto phase = static_cast<log::Phase>(std::string_view("spbe").find(*parts[2].first));
    const std::string duration = parts[1];
    if (duration.empty() && (phase == log::Phase::kParse || phase == log::Phase::kBind)) continue;
    if (duration.size() - (duration.find('.') != std::string::npos) > 15) continue;
    rows.push_back({number, phase, duration.empty() ? std::nullopt : std::optional(std::stod(duration)),
                    parts.suffix()});
    in_statement = true;
  }
  return rows;
}

// Makes such a log of any bytes.
inline std::string log_for_naive(std::string_view choices) {
  constexpr std::string_view kPieces[] = {
      "\nLOG:  ",       "\n[7] LOG:  ", "\nERROR:  ", "\nDETAIL:  ", "\nNOTICE:  ",
      "\nSTATEMENT:  ", "LOG:  ",       "\n\t",       "statement: ", "duration: 1.5 ms  ",
      "execute ",       "bind ",        "x",          ":",           " ",
      "00000: "};
  std::string text = "\nLOG:  ";
  for (const char choice : choices) text += kPieces[static_cast<uint8_t>(choice) % std::size(kPieces)];
  return text + "\n";
}

inline bool agrees_with_naive(const std::vector<LogRow>& rows, const std::string& text) {
  std::vector<LogRow> naive = naive_log_rows(text);
  for (size_t i = 0; i < rows.size() && i < naive.size(); ++i) {
    if (!naive[i].duration_ms) naive[i].duration_ms = rows[i].duration_ms;
  }
  return rows == naive;
}

}  // namespace rk::testing
