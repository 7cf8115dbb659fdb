// Writes logs as the server does, and knows which rows they hold.
#pragma once

#include <cstdio>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "support/log_rows.h"

namespace rk::testing {

struct LogSettings {
  std::string_view prefix = "%m [%p] ";
  size_t sessions = 5;
  bool late_durations = false;
  bool verbose = false;
  bool crlf = false;
};

class SyntheticLog {
 public:
  SyntheticLog(LogSettings settings, unsigned seed) : settings_(settings), random_(seed) {
    for (size_t i = 0; i < settings.sessions; ++i) sessions_.push_back({.number = i});
  }

  const std::string& text() const { return text_; }
  const std::vector<LogRow>& rows() const { return rows_; }

  // Some session finishes what it was doing, and starts this.
  void run(const std::string& query) {
    Session& session = sessions_[random_() % sessions_.size()];
    finish(session);
    const bool extended = random_() % 3 == 0;
    if (extended) {
      timed(session, log::Phase::kParse, "parse <unnamed>: ", query);
      timed(session, log::Phase::kBind, "bind S_1/C_2: ", query);
    }
    const log::Phase phase = extended ? log::Phase::kExecute : log::Phase::kStatement;
    const std::string lead = extended ? "execute S_1: " : "statement: ";
    if (settings_.late_durations) {
      session.running = rows_.size();
      rows_.push_back({line_, phase, std::nullopt, query});
      write(session, "LOG", lead + query);
    } else {
      timed(session, phase, lead, query);
    }
    if (extended)
      write(session, "DETAIL", "parameters: $1 = 'LOG:  statement: no\nLOG:  duration: 1.000 ms'");
    if (random_() % 2 == 0) finish(session);
  }

 private:
  struct Session {
    size_t number;
    size_t lines = 0;
    std::optional<size_t> running = std::nullopt;
  };

  std::string duration(std::optional<double>& value) {
    const unsigned microseconds = random_() % 2'000'000;
    value = microseconds / 1000.0;
    return "duration: " + std::to_string(microseconds / 1000) + printed(".%03u ms", microseconds % 1000);
  }

  void timed(Session& session, log::Phase phase, const std::string& lead, const std::string& query) {
    LogRow row{line_, phase, std::nullopt, query};
    const std::string message = duration(row.duration_ms);
    if (!settings_.late_durations) rows_.push_back(row);
    write(session, "LOG", settings_.late_durations ? message : message + "  " + lead + query);
  }

  void finish(Session& session) {
    if (!session.running) return;
    LogRow& row = rows_[*session.running];
    session.running.reset();
    if (random_() % 20 != 0) return write(session, "LOG", duration(row.duration_ms));
    write(session, "ERROR", "invalid input: \"LOG:  statement: no\"");
    write(session, "STATEMENT", row.query);
  }

  static std::string printed(const char* format, unsigned value) {
    char text[64];
    return {text, static_cast<size_t>(std::snprintf(text, sizeof text, format, value))};
  }

  std::string escape(char letter, const Session& session) {
    const unsigned n = session.number;
    const unsigned pid = 995 + n;
    const unsigned milliseconds = line_ / 3;
    const std::string seconds = printed("2026-03-01 10:00:%02u", milliseconds / 1000 % 60);
    switch (letter) {
      case 'm':
        return seconds + printed(".%03u +03", milliseconds % 1000);
      case 't':
        return seconds + " UTC";
      case 'n':
        return std::to_string(1772359200 + milliseconds / 1000) + printed(".%03u", milliseconds % 1000);
      case 'p':
        return std::to_string(pid);
      case 'P':  // Stands for a padded %p.
        return printed("%7u", pid);
      case 'c':
        return printed("69a40e20.%x", pid);
      case 'l':
        return std::to_string(session.lines);
      case 'r':
        return n % 2 == 0 ? "[local]" : printed("10.1.2.3(%u)", 40000 + n);
      case 'u':
        return n % 2 == 0 ? "app" : "app2";
      case 'a':
        return n % 3 == 0 ? "[unknown]" : "JDBC Driver 42.7";
      case 'x':
        return session.running ? std::to_string(700 + line_) : "0";
      case 'Q':
        return session.running ? "0" : std::to_string(static_cast<int>(random_()));
      case 'i':
        return session.running ? "idle" : "SELECT";
      default:
        return "";
    }
  }

  void write(Session& session, std::string_view label, const std::string& message) {
    const std::string_view prefix = settings_.prefix;
    ++session.lines;
    for (size_t i = 0; i < prefix.size(); ++i) {
      text_ += prefix[i] == '%' ? escape(prefix[++i], session) : std::string(1, prefix[i]);
    }
    text_.append(label).append(settings_.verbose && label == "LOG" ? ":  00000: " : ":  ");
    for (const char c : message + "\n") {
      if (c == '\n') {
        text_ += settings_.crlf ? "\r\n\t" : "\n\t";
        ++line_;
      } else {
        text_ += c;
      }
    }
    text_.pop_back();
    if (settings_.verbose && label == "LOG") write(session, "LOCATION", "exec_simple_query, postgres.c:1307");
  }

  LogSettings settings_;
  std::mt19937 random_;
  std::vector<Session> sessions_;
  std::string text_;
  size_t line_ = 1;
  std::vector<LogRow> rows_;
};

}  // namespace rk::testing
