// Source code of the C family, Java, JavaScript, Go or Python, as tokens. Part of a stored format: see
// tokens.h.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/base/encoding.h"
#include "core/base/interrupt.h"

namespace rk::similarity::code {

// The languages disagree on what # and // are.
enum class Syntax : uint8_t {
  kUntold,   // Both start a comment.
  kUnclear,  // The same, except for #include and its like.
  kPython,
  kBraces
};

struct Token {
  // A sign is one character, so that `> >` is `>>`. A directive is the word after a #.
  enum Kind : uint8_t { kEnd, kWord, kNumber, kString, kSign, kDirective };

  Kind kind = kEnd;
  bool starts_line = true;
  std::string_view text;

  bool is(std::string_view word) const { return kind == kWord && text == word; }
  bool is_sign_of(std::string_view signs) const { return kind == kSign && signs.find(text[0]) != signs.npos; }

  // `words` has a space before and after each.
  bool is_one_of(std::string_view words) const;
};

// Takes any bytes, in linear time. What is not closed ends with its line, or with the text.
class Lexer {
 public:
  Lexer(std::string_view source, Encoding encoding, Syntax syntax, Interrupt& interrupt);

  // Skips layout and comments.
  Token next();

 private:
  char peek(size_t ahead = 0) const { return at_ + ahead < source_.size() ? source_[at_ + ahead] : '\0'; }
  bool is_at(std::string_view text) const {
    return peek() == text[0] && source_.substr(at_).starts_with(text);
  }
  bool is_at_line_end() const { return at_ >= source_.size() || peek() == '\n' || peek() == '\r'; }
  void step(size_t bytes = 1);

  size_t space_bytes() const;
  bool is_at_word() const;
  bool is_at_comment();
  size_t directive_start();
  bool skip_layout();

  Token::Kind skip_token();
  void skip_number();
  void skip_escape();
  void skip_past(std::string_view end, bool has_escapes, bool may_span_lines);
  void skip_quoted();
  void skip_raw_string();
  void skip_template();
  void skip_regular_expression();
  bool expects_value() const;

  const std::string_view source_;
  const bool is_utf8_;
  const Syntax syntax_;
  Interrupt& interrupt_;
  size_t at_ = 0;
  Token previous_;
  bool starts_line_ = true;
  bool is_in_directive_ = false;
  bool is_go_ = false;
};

}  // namespace rk::similarity::code
