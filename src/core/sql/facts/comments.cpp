#include "core/sql/facts/comments.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/sql/syntax/byte_search.h"

namespace rk::sql {

// Gives `end` if the two are not there before it.
inline size_t Comments::find(char first, char second, size_t from, size_t end) const {
  while (from < end) {
    const size_t slice = std::min(end - from, Interrupt::kUnitsPerPoll);
    const auto* found = static_cast<const char*>(std::memchr(&text_[from], first, slice));
    const size_t passed = found != nullptr ? found - &text_[from] + 1 : slice;
    from += passed;
    if (found != nullptr && from < text_.size() && text_[from] == second) return from - 1;
    interrupt_.advance(passed);
  }
  return end;
}

// Gives the first single quote or dollar sign, or `end`. Each double quote on the way opens or closes a name.
size_t Comments::pass_names(size_t at, size_t end, bool& is_in_name) const {
  for (; at + sizeof(ByteLanes) <= end; at += sizeof(ByteLanes), interrupt_.advance(sizeof(ByteLanes))) {
    const ByteLanes bytes = lanes_at(&text_[at]);
    if (bits_of((bytes == '\'') | (bytes == '$')) != 0) break;
    is_in_name ^= __builtin_parity(static_cast<uint16_t>(bits_of(bytes == '"')));
  }
  for (; at < end && !is_any(text_[at], '\'', '$'); ++at) is_in_name ^= text_[at] == '"';
  return at;
}

// Gives the end of the token that holds the quote or dollar sign at `at`.
size_t Comments::pass_token(size_t at) {
  const char* start = &text_[at];
  // What stands before it decides, as in E'a\'b' and price$1. No such token reaches across these three.
  for (; start > lexer_.position() && !is_any(start[-1], ' ', ',', '"'); --start) interrupt_.advance();
  lexer_.seek(start);
  while (lexer_.position() <= &text_[at]) lexer_.next_or_comment();
  return lexer_.position() - text_.data();
}

Token Comments::next() {
  bool is_in_name = false;
  for (size_t at = lexer_.position() - text_.data();; interrupt_.advance()) {
    if (block_ < at || !has_searched_) block_ = find('/', '*', at, text_.size());
    if (opening_ < at || !has_searched_) opening_ = find('-', '-', at, block_);
    has_searched_ = true;
    const size_t opening = opening_;
    if (opening == text_.size()) return {Kind::kEnd, {}};
    at = pass_names(at, opening, is_in_name);
    if (at == opening && !is_in_name) {
      lexer_.seek(&text_[at]);
      return lexer_.next_or_comment();
    }
    at = is_in_name ? at + 1 : pass_token(at);
  }
}

}  // namespace rk::sql
