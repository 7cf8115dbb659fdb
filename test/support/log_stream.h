// Reads a log through the C library's stream, in pieces of chosen sizes.
#pragma once

#include <cstdio>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "rk_fingerprint/log.h"

namespace rk::testing {

struct StreamEntry {
  uint64_t line;
  std::string time;    // Microseconds, with a Z if they are UTC.
  std::string fields;  // pid|user|database|application|query_id|sqlstate
  std::string brief;   // phase [duration] [flags]: query
  std::string query;

  bool operator==(const StreamEntry&) const = default;
};

struct StreamResult {
  std::vector<StreamEntry> entries;
  uint64_t lines = 0;
  uint64_t messages = 0;
  uint64_t unknown_lines = 0;
  uint64_t first_unknown_line = 0;
  std::string first_unknown_text;
  uint64_t truncated_entries = 0;
  bool cut_short = false;
  bool missing_line_end = false;

  bool operator==(const StreamResult&) const = default;

  std::vector<std::string> briefs() const {
    std::vector<std::string> all;
    all.reserve(entries.size());
    for (const StreamEntry& entry : entries) all.push_back(entry.brief);
    return all;
  }
};

inline std::string text_of(rk_bytes bytes) {
  return bytes.size > 0 ? std::string(bytes.data, bytes.size) : "";
}

inline std::string duration_text(double ms) {
  char text[32];
  return {text, static_cast<size_t>(std::snprintf(text, sizeof text, " %.15g", ms))};
}

inline StreamEntry described(const rk_log_entry& entry) {
  const auto number = [](int64_t value) { return value != 0 ? std::to_string(value) : ""; };
  std::string brief = rk_log_phase_name(entry.phase);
  if (entry.has_duration) brief += duration_text(entry.duration_ms);
  if (entry.failed && entry.phase != RK_LOG_ERROR) brief += " failed";
  if (entry.syntax_error) brief += " syntax";
  if (entry.truncated) brief += " truncated";
  if (!entry.is_call) brief += " no call";
  return {entry.line, number(entry.time) + (entry.clock == RK_LOG_UTC ? "Z" : ""),
          number(entry.pid) + "|" + text_of(entry.user) + "|" + text_of(entry.database) + "|" +
              text_of(entry.application) + "|" + number(entry.query_id) + "|" + entry.sqlstate,
          brief + ": " + text_of(entry.query), text_of(entry.query)};
}

inline void require_ok(rk_status status) {
  if (status != RK_OK) throw std::runtime_error(rk_last_error());
}

// Each piece is a block of its own that is freed after its turn, so a sanitizer sees any later use.
inline StreamResult read_stream(
    std::string_view log, const rk_log_options& options = {},
    const std::function<size_t()>& piece_size = [] { return SIZE_MAX; }) {
  rk_log_stream* stream = nullptr;
  require_ok(rk_log_stream_open(&options, &stream));
  const std::unique_ptr<rk_log_stream, decltype(&rk_log_stream_close)> closed_at_end(stream,
                                                                                     rk_log_stream_close);
  StreamResult result;
  const auto drain = [&] {
    const rk_log_entry* entry = nullptr;
    while (require_ok(rk_log_stream_next(stream, nullptr, &entry)), entry != nullptr) {
      result.entries.push_back(described(*entry));
    }
  };
  while (!log.empty()) {
    const std::string_view front = log.substr(0, piece_size());
    const std::vector<char> piece(front.begin(), front.end());
    log.remove_prefix(piece.size());
    require_ok(rk_log_stream_feed(stream, {piece.data(), piece.size()}));
    drain();
  }
  require_ok(rk_log_stream_finish(stream));
  drain();
  const rk_log_summary& summary = *rk_log_stream_summary(stream);
  return {std::move(result.entries),  summary.lines,
          summary.messages,           summary.unknown_lines,
          summary.first_unknown_line, text_of(summary.first_unknown_text),
          summary.truncated_entries,  summary.cut_short,
          summary.missing_line_end};
}

inline rk_log_options stream_options(rk_log_unit unit, size_t max_entry_bytes = 0) {
  return {unit, {}, max_entry_bytes, 0};
}

inline rk_log_options with_prefix(std::string_view prefix) {
  return {RK_LOG_ENTRIES, {prefix.empty() ? "" : prefix.data(), prefix.size()}, 0, 0};
}

}  // namespace rk::testing
