#include "core/log/reader.h"

#include <cmath>

#include "core/log/late_durations.h"
#include "core/sql/lex/lexer.h"

namespace rk::log {
namespace {

const char* label_of(const Entry& entry) { return entry.prefix.data() + entry.prefix.size(); }

// Text that starts with a message can also be a log that was cut just there. Labels on later lines tell: in a
// statement they can only stand within a string, a quoted name or a comment, and every quote is closed.
bool log_follows(std::string_view text, size_t first_line_end, Interrupt& interrupt) {
  EntryScanner scanner(text.substr(first_line_end));
  Entry entry;
  if (!scanner.next(entry, interrupt)) return false;
  bool labels_left = true;
  sql::Lexer lexer(text, interrupt);
  for (sql::Token token = lexer.next(); token.kind != sql::Kind::kEnd; token = lexer.next()) {
    const bool is_unclosed = token.text.ends_with('\n');
    if (is_unclosed) return true;
    for (; labels_left && label_of(entry) < token.end(); labels_left = scanner.next(entry, interrupt)) {
      if (sql::is_word(token.kind) && label_of(entry) >= token.begin()) return true;
    }
  }
  return false;
}

}  // namespace

std::optional<Statement> Reader::next(Interrupt& interrupt) {
  if (state_ == kAtStart) {
    state_ = kInLog;
    const size_t first_line_end = find_line_end(text_, 0, interrupt);
    const Message message = parse_message(text_.substr(0, first_line_end));
    const bool holds_sql = message.kind == Message::kStatement || message.kind == Message::kPlan;
    if (holds_sql && !log_follows(text_, first_line_end, interrupt)) {
      state_ = kAtEnd;
      if (message.kind == Message::kStatement) {
        return Statement{1, message.phase, message.duration_ms, text_.substr(message.query_start)};
      }
    }
  }
  return state_ == kInLog ? next_in_log(interrupt) : std::nullopt;
}

std::optional<Statement> Reader::next_in_log(Interrupt& interrupt) {
  for (Entry entry; scanner_.next(entry, interrupt);) {
    if (entry.kind != Label::kLog) continue;
    const Message message = parse_message(entry.first_line);
    if (message.kind != Message::kStatement) continue;
    const bool cut_before_query = !entry.terminated && message.query_start == entry.message.size();
    if (cut_before_query) break;
    return Statement{entry.line, message.phase,
                     message.duration_ms ? message.duration_ms : next_late_duration(interrupt),
                     unfold(entry, message.query_start, query_, interrupt)};
  }
  return std::nullopt;
}

std::optional<double> Reader::next_late_duration(Interrupt& interrupt) {
  const size_t index = untimed_statements_++;
  if (index == 0) late_durations_ = find_late_durations(text_, interrupt);
  if (index >= late_durations_.size() || std::isnan(late_durations_[index])) return std::nullopt;
  return late_durations_[index];
}

}  // namespace rk::log
