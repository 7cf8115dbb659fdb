#include "core/sql/texts/script.h"

#include <algorithm>

#include "core/sql/texts/splitter.h"

namespace rk::sql {
namespace {

constexpr size_t kNotFound = std::string_view::npos;
// So much of what follows decides how `\'` is read, however the script comes in pieces.
constexpr size_t kLookaheadBytes = 1 << 20;
constexpr std::string_view kLineEnds = "\r\n";

bool starts_rows(std::string_view statement, Interrupt& interrupt) {
  Lexer lexer(statement, interrupt);
  if (!lexer.next().spells("copy") || lexer.peek().kind == Kind::kOpen) return false;
  for (Token token = lexer.next(); token.kind != Kind::kEnd; token = lexer.next()) {
    if (token.spells("from") && lexer.peek().spells("stdin")) return true;
  }
  return false;
}

// Each of these is false if it needs more text.

// Rows follow a line end, so that the first can be the `\.` that ends them.
bool skip_rows(Script& script) {
  std::string_view& rest = script.rest;
  for (size_t at = rest.find("\\.", 1); at != kNotFound; at = rest.find("\\.", at + 1)) {
    const bool ends_line = at + 2 < rest.size() ? is_any(rest[at + 2], '\r', '\n') : script.is_last;
    if (!ends_line || !is_any(rest[at - 1], '\r', '\n')) continue;
    rest.remove_prefix(at + 2);
    script.state = Script::kInCode;
    return true;
  }
  if (!std::ranges::all_of(rest, is_space)) script.state = Script::kInRows;
  rest.remove_prefix(rest.size() - std::min<size_t>(rest.size(), 3));
  return false;
}

// Up to the next line that is not SQL.
bool take_code(Script& script, const Script::Take& take, Interrupt& interrupt) {
  std::string_view& rest = script.rest;
  Splitter splitter(rest, interrupt);
  while (true) {
    if (const Token first = Lexer(rest, interrupt).next(); first.text.starts_with('\\')) {
      const std::string_view command(first.begin() + 1, rest.end());
      const size_t end = command.find_first_of(kLineEnds);
      if (end == kNotFound) return false;
      if (starts_rows(command.substr(0, end), interrupt)) script.state = Script::kBeforeRows;
      rest = command.substr(end);
      return true;
    }
    const std::string_view statement = splitter.next();
    if (statement.empty() || !(splitter.was_terminated() || script.is_last)) return false;
    if (splitter.has_chosen() && !script.is_last && rest.size() < kLookaheadBytes) return false;
    // Only comments and white space come before the semicolon, and those are the statement's.
    std::string_view after(statement.end(), rest.end());
    after.remove_prefix(splitter.was_terminated() ? after.find(';') + 1 : after.size());
    const bool has_rows = starts_rows(statement, interrupt);
    const size_t line_end = has_rows ? after.find_first_of(kLineEnds) : 0;
    if (line_end == kNotFound && !script.is_last) return false;
    take(statement);
    rest = after.substr(std::min(line_end, after.size()));
    if (!has_rows) continue;
    Splitter same_line(after.substr(0, line_end), interrupt);
    for (std::string_view other; !(other = same_line.next()).empty();) take(other);
    script.state = Script::kBeforeRows;
    return true;
  }
}

}  // namespace

void Script::split(const Take& take, Interrupt& interrupt) {
  while (state == kInCode ? take_code(*this, take, interrupt) : skip_rows(*this)) interrupt.advance();
}

}  // namespace rk::sql
