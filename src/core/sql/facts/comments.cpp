#include "core/sql/facts/comments.h"

#include <algorithm>

namespace rk::sql {

size_t Comments::find(std::string_view opening, size_t from) const {
  for (; from < text_.size(); from += Interrupt::kUnitsPerPoll) {
    const size_t found = text_.substr(from, Interrupt::kUnitsPerPoll + 1).find(opening);
    interrupt_.advance(std::min(found, Interrupt::kUnitsPerPoll - 1));
    if (found != std::string_view::npos) return from + found;
  }
  return text_.size();
}

// Gives the end of the token that holds the quote or dollar sign at `at`.
size_t Comments::pass_quoted(size_t at) {
  const char* start = &text_[at];
  // What stands before it decides, as in E'a\'b' and price$1. A token never reaches across these two.
  for (; text_[at] != '"' && start > lexer_.position() && !is_any(start[-1], ' ', ','); --start)
    interrupt_.advance();
  lexer_.seek(start);
  while (lexer_.position() <= &text_[at]) lexer_.next_or_comment();
  return lexer_.position() - text_.data();
}

Token Comments::next() {
  for (size_t at = lexer_.position() - text_.data();;) {
    if (block_ < at) block_ = find("/*", at);
    if (line_ < at) line_ = find("--", at);
    const size_t opening = std::min(block_, line_);
    if (opening == text_.size()) return {Kind::kEnd, {}};
    const size_t slice_end = std::min(opening, at + Interrupt::kUnitsPerPoll);
    const size_t from = at;
    while (at < slice_end && (text_[at] > '\'' || !is_any(text_[at], '\'', '"', '$'))) ++at;
    interrupt_.advance(at - from + 1);
    if (at == opening) {
      lexer_.seek(&text_[at]);
      return lexer_.next_or_comment();
    }
    if (at < slice_end) at = pass_quoted(at);
  }
}

}  // namespace rk::sql
