#include "core/log/lone_message.h"

#include "core/log/lines/text.h"
#include "core/sql/lex/lexer.h"

namespace rk::log {
namespace {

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

std::optional<Message> as_lone_message(std::string_view text, Interrupt& interrupt) {
  std::string_view later_lines = text;
  const Message message = parse_message(Label::kLog, take_line(later_lines, interrupt));
  if (message.kind != Message::kStatement || log_follows(text, later_lines, interrupt)) return std::nullopt;
  return message;
}

}  // namespace rk::log
