#include "core/similarity/code/lexer.h"

#include <algorithm>
#include <string>

#include "core/base/ascii.h"
#include "core/base/buffer.h"

namespace rk::similarity::code {
namespace {

using std::string_view;

constexpr string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr string_view kDirectives =
    " define elif else endif endregion error if ifdef ifndef import include line pragma region undef "
    "warning ";

}  // namespace

bool Token::is_one_of(string_view words) const {
  if (kind != kWord) return false;
  for (size_t at = words.find(text); at != words.npos; at = words.find(text, at + 1)) {
    if (words[at - 1] == ' ' && words[at + text.size()] == ' ') return true;
  }
  return false;
}

Lexer::Lexer(string_view source, Encoding encoding, Syntax syntax, Interrupt& interrupt)
    : source_(source),
      is_utf8_(encoding.family() == Encoding::kUtf8),
      syntax_(syntax),
      interrupt_(interrupt) {
  if (is_at(kByteOrderMark)) step(kByteOrderMark.size());
}

void Lexer::step(size_t bytes) {
  at_ = std::min(at_ + bytes, source_.size());
  interrupt_.advance();
}

// Code that was copied from a page has spaces beyond ASCII.
size_t Lexer::space_bytes() const {
  if (!is_beyond_ascii(peek())) return uint8_t(peek()) <= ' ' || peek() == '\x7F';
  for (const string_view space : {kByteOrderMark, {"\u00A0"}, {"\u200B"}, {"\u3000"}}) {
    if (is_utf8_ && is_at(space)) return space.size();
  }
  return 0;
}

bool Lexer::is_at_word() const {
  const char c = peek();
  return is_letter(c) || is_digit(c) || c == '_' || c == '$' || (is_beyond_ascii(c) && space_bytes() == 0);
}

// At a #: how far ahead the word of a directive starts, or 0.
size_t Lexer::directive_start() {
  constexpr size_t kLongest = 10;
  if (!starts_line_ || syntax_ == Syntax::kPython || syntax_ == Syntax::kUntold) return 0;
  size_t start = 1;
  for (; syntax_ == Syntax::kBraces && (peek(start) == ' ' || peek(start) == '\t'); interrupt_.advance())
    ++start;
  size_t size = 0;
  while (size < kLongest && is_letter(peek(start + size))) ++size;
  return size > 0 && Token{Token::kWord, true, source_.substr(at_ + start, size)}.is_one_of(kDirectives)
             ? start
             : 0;
}

// One that ends with its line. A # is also an operator in a macro, and starts a private name in JavaScript.
bool Lexer::is_at_comment() {
  if (peek() != '#') return is_at("//") && syntax_ != Syntax::kPython;
  const bool starts_name = (syntax_ == Syntax::kBraces || previous_.is_sign_of(".")) &&
                           syntax_ != Syntax::kPython && (is_letter(peek(1)) || peek(1) == '_');
  return !is_in_directive_ && !starts_name && directive_start() == 0;
}

// False at the end of the text.
bool Lexer::skip_layout() {
  while (at_ < source_.size()) {
    if (is_at_line_end()) {
      starts_line_ = true;
      is_in_directive_ = false;
      step();
    } else if (const size_t bytes = space_bytes()) {
      step(bytes);
    } else if (peek() == '\\' && (peek(1) == '\n' || peek(1) == '\r')) {
      skip_escape();
    } else if (is_at("/*") && syntax_ != Syntax::kPython) {
      step(2);
      skip_past("*/", false, true);
    } else if (is_at_comment()) {
      while (!is_at_line_end()) step();
    } else {
      return true;
    }
  }
  return false;
}

Token Lexer::next() {
  if (!skip_layout()) return {};
  const size_t directive = peek() == '#' ? directive_start() : 0;
  step(directive);
  const size_t start = at_;
  const Token::Kind kind = skip_token();
  const Token token{directive > 0 ? Token::kDirective : kind, starts_line_,
                    source_.substr(start, at_ - start)};
  is_in_directive_ |= directive > 0;
  is_go_ |= (token.is_sign_of(":") && peek() == '=') || (token.starts_line && token.is("func")) ||
            (previous_.is("package") && kind == Token::kWord && peek() != '.' && peek() != ';');
  starts_line_ = false;
  return previous_ = token;
}

Token::Kind Lexer::skip_token() {
  const char c = peek();
  const size_t start = at_;
  if (is_digit(c) || (c == '.' && is_digit(peek(1)))) {
    skip_number();
    return Token::kNumber;
  }
  if (is_at_word() || (c == '#' && !is_in_directive_)) {
    do step();
    while (is_at_word());
    const string_view word = source_.substr(start, at_ - start);
    const bool is_prefix = (peek() == '"' || peek() == '\'') && word.size() <= 3 &&
                           word.find_first_not_of("bBfFLrRtTuU8$") == word.npos;
    if (!is_prefix) return Token::kWord;
    word.ends_with('R') && peek() == '"' && syntax_ != Syntax::kPython ? skip_raw_string() : skip_quoted();
  } else if (c == '"' || c == '\'') {
    skip_quoted();
  } else if (is_at("@\"")) {
    step(2);
    skip_past("\"", false, true);
  } else if (c == '`') {
    skip_template();
  } else if (c == '<' && previous_.kind == Token::kDirective &&
             (previous_.text == "include" || previous_.text == "import")) {
    skip_past(">", false, false);
  } else if (c == '/' && syntax_ != Syntax::kPython && expects_value()) {
    skip_regular_expression();
  } else {
    step();
    return Token::kSign;
  }
  return Token::kString;
}

// As in 0x1Fu, 1_000, 1'000 and 1.5e-3.
void Lexer::skip_number() {
  const char exponent = is_at("0x") || is_at("0X") ? 'p' : 'e';
  for (char last = 0;
       is_at_word() || peek() == '.' || (to_lower(last) == exponent && (peek() == '-' || peek() == '+')) ||
       (peek() == '\'' && is_hex_digit(peek(1)));
       step())
    last = peek();
}

void Lexer::skip_escape() { step(is_at("\\\r\n") ? 3 : 2); }

void Lexer::skip_past(string_view end, bool has_escapes, bool may_span_lines) {
  while (at_ < source_.size() && (may_span_lines || !is_at_line_end())) {
    if (is_at(end)) return step(end.size());
    has_escapes&& peek() == '\\' ? skip_escape() : step();
  }
}

void Lexer::skip_quoted() {
  const bool is_triple = peek(1) == peek() && peek(2) == peek();
  const string_view quotes = source_.substr(at_, is_triple ? 3 : 1);
  step(quotes.size());
  skip_past(quotes, true, is_triple);
}

// R"tag(...)tag" of C++.
void Lexer::skip_raw_string() {
  constexpr size_t kLongestTag = 16;
  const string_view head = source_.substr(at_ + 1, kLongestTag + 1);
  const size_t tag = head.find_first_of("(\" \\\n");
  if (tag == head.npos || head[tag] != '(') return skip_quoted();
  step(tag + 2);
  skip_past(')' + std::string(head.substr(0, tag)) + '"', false, true);
}

// Go's have no escapes. Those of JavaScript also hold ${code}, which may hold further ones.
void Lexer::skip_template() {
  step();
  if (is_go_) return skip_past("`", false, true);
  Buffer<char, 16> closers;
  closers.push_back('`');
  while (!closers.empty() && at_ < source_.size()) {
    const bool is_in_text = closers.back() == '`';
    if (peek() == '\\') {
      skip_escape();
    } else if (!is_in_text && (peek() == '"' || peek() == '\'')) {
      skip_quoted();
    } else {
      if (peek() == closers.back()) {
        closers.pop_back();
      } else if (is_in_text ? is_at("${") : peek() == '{' || peek() == '`') {
        closers.push_back(peek() == '`' ? '`' : '}');
        if (is_in_text) step();
      }
      step();
    }
  }
}

void Lexer::skip_regular_expression() {
  step();
  while (!is_at_line_end() && peek() != '/') {
    peek() == '[' ? skip_past("]", true, false) : peek() == '\\' ? skip_escape() : step();
  }
  if (peek() == '/') step();
  while (is_letter(peek())) step();
}

// Then a slash cannot divide.
bool Lexer::expects_value() const {
  return previous_.is_sign_of("(,=:[!&|?{;>") || previous_.is_one_of(" case return typeof yield ");
}

}  // namespace rk::similarity::code
