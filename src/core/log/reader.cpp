#include "core/log/reader.h"

#include <utility>

#include "core/log/lines/text.h"
#include "core/sql/lex/lexer.h"

namespace rk::log {
namespace {

Options options_for_whole_text(bool wait_aside) {
  return {.max_entry_bytes = SIZE_MAX, .resolve_execute = false, .wait_aside = wait_aside};
}

Phase released_phase(Phase phase) { return phase == Phase::kFetch ? Phase::kExecute : phase; }

std::string_view take_line(std::string_view& text, Interrupt& interrupt) {
  const std::string_view line = take(text, text.find('\n'));
  skip(text, "\n");
  interrupt.advance(line.size() + 1);
  return line;
}

// Where the next label stands that starts a message or a part, or null.
const char* take_up_to_label(std::string_view& text, Interrupt& interrupt) {
  while (!text.empty()) {
    const std::string_view line = take_line(text, interrupt);
    const std::optional<Label> label = line.starts_with('\t') ? std::nullopt : find_label(line);
    if (label && line.substr(0, label->end).ends_with(":  ")) return line.data() + label->start;
  }
  return nullptr;
}

// Text that starts with a message can also be a log that was cut just there. Labels on later lines tell: in a
// statement they can only stand within a string, a quoted name or a comment, and every quote is closed.
bool log_follows(std::string_view text, std::string_view later_lines, Interrupt& interrupt) {
  const char* label = take_up_to_label(later_lines, interrupt);
  if (label == nullptr) return false;
  sql::Lexer lexer(text, interrupt);
  for (sql::Token token = lexer.next(); token.kind != sql::Kind::kEnd; token = lexer.next()) {
    const bool is_unclosed = token.text.ends_with('\n');
    if (is_unclosed) return true;
    for (; label != nullptr && label < token.end(); label = take_up_to_label(later_lines, interrupt)) {
      if (sql::is_word(token.kind) && label >= token.begin()) return true;
    }
  }
  return false;
}

}  // namespace

std::optional<Statement> Reader::next(Interrupt& interrupt) {
  if (!std::exchange(has_started_, true)) {
    std::string_view later_lines = text_;
    const Message message = parse_message(Label::kLog, take_line(later_lines, interrupt));
    if (message.kind == Message::kStatement && !log_follows(text_, later_lines, interrupt)) {
      if (message.phase > Phase::kFetch) return std::nullopt;
      return Statement{1, released_phase(message.phase), message.duration_ms,
                       text_.substr(message.text_start)};
    }
    stream_.emplace(options_for_whole_text(false));
    stream_->feed(text_);
    stream_->finish();
  }
  return stream_ ? next_in_log(*stream_, interrupt) : std::nullopt;
}

std::optional<Statement> Reader::next_in_log(Stream& stream, Interrupt& interrupt) {
  while (const Entry* entry = stream.next(interrupt)) {
    if (entry->phase > Phase::kFetch) continue;
    const bool may_end_later = entry->set_aside && !entry->duration_ms;
    return Statement{entry->line, released_phase(entry->phase),
                     may_end_later ? distant_duration(*entry, interrupt) : entry->duration_ms, entry->query};
  }
  return std::nullopt;
}

// A statement that ends megabytes after its start keeps its place, at the cost of one more pass over the
// text.
std::optional<double> Reader::distant_duration(const Entry& entry, Interrupt& interrupt) {
  constexpr double kNone = -1;
  if (durations_.empty()) {
    Stream ahead(options_for_whole_text(true));
    ahead.feed(text_);
    ahead.finish();
    while (const Entry* later = ahead.next(interrupt)) {
      while (durations_.size() <= later->ordinal) durations_.push_back(kNone);
      durations_[later->ordinal] = later->duration_ms.value_or(kNone);
    }
  }
  const double duration = entry.ordinal < durations_.size() ? durations_[entry.ordinal] : kNone;
  return duration != kNone ? std::optional(duration) : std::nullopt;
}

}  // namespace rk::log
