#pragma once

#include <cassert>
#include <string_view>

#include "core/base/interrupt.h"
#include "core/sql/lex/token.h"

namespace rk::sql {

inline constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

// Only next_or_comment gives these.
inline bool is_comment(const Token& token) {
  return token.kind == Kind::kOther && is_any(token.text[0], '-', '/');
}

// Splits text as PostgreSQL 18's scanner does, with standard_conforming_strings on, but takes any bytes:
// - An unclosed string, name or comment runs to the end, and a byte order mark between tokens is white space.
// - A word may touch a number or a parameter, as pg_stat_statements writes them: `$1AND`, `LIKE$2`, `N$3`.
// - An operator ends before a placeholder: `=?`, `=%s`.
// Reading all tokens takes linear time. A copy is cheap, and serves to look ahead.
class Lexer {
 public:
  Lexer(std::string_view text, Interrupt& interrupt)
      : at_(text.data()), end_(text.data() + text.size()), signs_end_(at_), interrupt_(&interrupt) {}

  // Skips white space and comments. At the end of the text, gives kEnd again and again.
  Token next();

  // As next(), but a comment is a token of kind kOther.
  Token next_or_comment();

  // As next_or_comment(), but with standard_conforming_strings off.
  Token next_with_escapes();

  Token peek() const { return Lexer(*this).next(); }

  const char* position() const { return at_; }
  std::string_view rest() const { return {at_, static_cast<size_t>(end_ - at_)}; }

  // `position` is between two tokens of the same text.
  void seek(const char* position) {
    assert(position <= end_);
    signs_end_ = at_ = position;
  }

  // The end of the `%s` or `%(name)s` that starts at `percent`, or null.
  const char* format_placeholder_end(const char* percent) const;

  // The end of all the operator characters from `from`, up to a comment.
  const char* operator_run_end(const char* from) const;

  // The end of the comment that starts at `from`.
  const char* comment_end(const char* from) const;

 private:
  char at(const char* position) const { return position < end_ ? *position : '\0'; }
  bool starts_comment(const char* position) const;
  Token take(Kind kind, const char* end);

  template <class Test>
  const char* skip_while(const char* from, Test test) const;
  const char* find(const char* from, char wanted) const;

  const char* skip_space(const char* from) const;
  const char* continuation(const char* from) const;
  const char* string_end(const char* quote, bool backslash_escapes) const;
  const char* quoted_name_end(const char* quote) const;
  const char* digits_end(const char* from, bool (*is_wanted)(char)) const;
  const char* number_end() const;

  Token read_token();
  Token read_word();
  Token read_dollar();
  Token read_operator();

  const char* at_;
  const char* end_;
  // Up to here each byte is a sign of its own. Saves scanning `+++...` again and again.
  const char* signs_end_;
  Interrupt* interrupt_;
};

}  // namespace rk::sql
