// For example, with a bar between tokens:
//
//   WHERE a>=-1.5e3 AND b=E'it\'s' LIMIT$1    WHERE | a | >= | - | 1.5e3 | AND | b | = | E'it\'s' | LIMIT |
//   $1
//
// test/unit/sql/lexer_test.cpp compares the borders with those of the server's scanner.
#include "core/sql/lex/lexer.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "core/sql/lex/keywords.h"

namespace rk::sql {
namespace {

constexpr bool is_sign(char c) { return c == '+' || c == '-'; }
constexpr bool is_line_break(char c) { return c == '\n' || c == '\r'; }
constexpr bool is_octal_digit(char c) { return c >= '0' && c <= '7'; }
constexpr bool is_binary_digit(char c) { return c == '0' || c == '1'; }

// A stem is a word up to its first dollar sign.
bool is_in_stem(char c) {
  static constexpr auto kIsInStem = [] {
    std::array<bool, 256> table{};
    for (size_t byte = 0; byte < table.size(); ++byte)
      table[byte] = starts_word(static_cast<char>(byte)) || is_digit(static_cast<char>(byte));
    return table;
  }();
  return kIsInStem[static_cast<uint8_t>(c)];
}

// The keywords that a constant can follow. pg_stat_statements turns `LIKE'a'` into `LIKE$1`, which is then
// two tokens, where `price$1` is one name.
bool precedes_values(const Token& word) {
  using enum Kind;
  return is_any(word.kind, kSelect, kWhere, kAnd, kOr, kNot, kCase, kWhen, kThen, kElse, kBetween, kFrom, kIn,
                kOn, kTo, kBy, kLimit, kClause, kDistinct, kZone, kDate, kTime, kTemporalType) ||
         word.spells_any("like", "ilike", "escape", "placing", "both", "leading", "trailing");
}

}  // namespace

template <class Test>
const char* Lexer::skip_while(const char* from, Test test) const {
  for (;; interrupt_->poll()) {
    const char* slice_end = from + std::min<size_t>(end_ - from, Interrupt::kUnitsPerPoll);
    while (from < slice_end && test(*from)) ++from;
    if (from < slice_end || from == end_) return from;
  }
}

const char* Lexer::find(const char* from, char wanted) const {
  while (from < end_) {
    const size_t slice = std::min<size_t>(end_ - from, Interrupt::kUnitsPerPoll);
    const auto* found = static_cast<const char*>(std::memchr(from, wanted, slice));
    interrupt_->advance(found != nullptr ? found - from + 1 : slice);
    if (found != nullptr) return found;
    from += slice;
  }
  return end_;
}

Token Lexer::take(Kind kind, const char* end) {
  const Token token{kind, {at_, static_cast<size_t>(end - at_)}};
  at_ = end;
  return token;
}

bool Lexer::starts_comment(const char* position) const {
  return (at(position) == '-' && at(position + 1) == '-') || (at(position) == '/' && at(position + 1) == '*');
}

const char* Lexer::skip_space(const char* from) const {
  for (;; from += kByteOrderMark.size(), interrupt_->advance()) {
    from = skip_while(from, is_space);
    if (!std::string_view(from, end_).starts_with(kByteOrderMark)) return from;
  }
}

const char* Lexer::comment_end(const char* from) const {
  if (*from == '-') return skip_while(from, [](char c) { return !is_line_break(c); });
  from += 2;
  for (size_t depth = 1; depth > 0;) {
    const char* star = find(from, '*');
    if (star == end_) return end_;
    if (star > from && star[-1] == '/') {
      ++depth;
      from = star + 1;
    } else {
      const bool closes = at(star + 1) == '/';
      depth -= closes;
      from = star + 1 + closes;
    }
  }
  return from;
}

// The quote that takes a string on after a line break, or null. Only `--` comments may lie between.
const char* Lexer::continuation(const char* from) const {
  for (bool line_ended = false;;) {
    const char* blank = from;
    from = skip_while(from, [&](char c) {
      line_ended |= is_line_break(c);
      return is_space(c);
    });
    if (at(from) != '-' || at(from + 1) != '-') return line_ended && at(from) == '\'' ? from : nullptr;
    from = comment_end(from);
    interrupt_->advance(from - blank);
  }
}

const char* Lexer::string_end(const char* quote, bool backslash_escapes) const {
  for (const char* from = quote + 1;; from = quote + 1) {
    quote = find(from, '\'');
    if (quote == end_) return end_;
    if (backslash_escapes) {
      const char* backslashes = quote;
      for (; backslashes > from && backslashes[-1] == '\\'; interrupt_->advance()) --backslashes;
      if ((quote - backslashes) % 2 == 1) continue;
    }
    const char* reopening = at(quote + 1) == '\'' ? quote + 1 : continuation(quote + 1);
    if (reopening == nullptr) return quote + 1;
    quote = reopening;
  }
}

const char* Lexer::quoted_name_end(const char* quote) const {
  do {
    quote = find(quote + 1, '"');
  } while (quote < end_ && at(++quote) == '"');
  return quote;
}

// Digits, each of which may follow one underscore.
const char* Lexer::digits_end(const char* from, bool (*is_wanted)(char)) const {
  for (;; ++from) {
    const char* group = from;
    from = skip_while(from, is_wanted);
    if (at(from) != '_' || !is_wanted(at(from + 1))) return from;
    interrupt_->advance(from - group + 1);
  }
}

const char* Lexer::number_end() const {
  if (const char radix = to_lower(at(at_ + 1)); *at_ == '0' && is_any(radix, 'x', 'o', 'b')) {
    const char* end = digits_end(at_ + 2, radix == 'x'   ? is_hex_digit
                                          : radix == 'o' ? is_octal_digit
                                                         : is_binary_digit);
    if (end > at_ + 2) return end;
  }
  const char* end = digits_end(at_, is_digit);
  if (at(end) == '.' && at(end + 1) != '.')
    end = is_digit(at(end + 1)) ? digits_end(end + 1, is_digit) : end + 1;
  if (to_lower(at(end)) != 'e') return end;
  const char* exponent = end + 1 + is_sign(at(end + 1));
  return is_digit(at(exponent)) ? digits_end(exponent, is_digit) : end;
}

inline Token Lexer::read_word() {
  const char first = to_lower(*at_);
  const char second = at(at_ + 1);
  if (second == '\'' && is_any(first, 'e', 'b', 'x', 'n'))
    return take(Kind::kString, string_end(at_ + 1, first == 'e'));
  if (first == 'u' && second == '&') {
    if (at(at_ + 2) == '\'') return take(Kind::kString, string_end(at_ + 2, false));
    if (at(at_ + 2) == '"') return take(Kind::kQuotedName, quoted_name_end(at_ + 2));
  }
  const char* end = skip_while(at_, [](char c) { return is_in_stem(c); });
  const Token stem{kind_of_word({at_, end}), {at_, end}};
  if (at(end) != '$') return take(stem.kind, end);
  if (is_digit(at(end + 1))) {
    if (precedes_values(stem)) return take(stem.kind, end);
    if (stem.spells("n")) return take(Kind::kParameter, skip_while(end + 1, is_digit));
  }
  return take(Kind::kName, skip_while(end, continues_word));
}

Token Lexer::read_dollar() {
  if (is_digit(at(at_ + 1))) return take(Kind::kParameter, skip_while(at_ + 1, is_digit));
  const char* tag_end = skip_while(at_ + 1, [](char c) { return is_in_stem(c); });
  if (at(tag_end) != '$') return take(Kind::kOther, at_ + 1);
  // A tag holds no dollar sign, so the delimiter can only be the text between two neighbouring ones.
  const std::string_view tag(at_, tag_end);
  for (const char* dollar = find(tag_end + 1, '$'); dollar < end_;) {
    const char* following = find(dollar + 1, '$');
    if (following < end_ && std::string_view(dollar, following) == tag)
      return take(Kind::kString, following + 1);
    dollar = following;
  }
  return take(Kind::kString, end_);
}

const char* Lexer::format_placeholder_end(const char* percent) const {
  if (*percent != '%') return nullptr;
  const char* letter = percent + 1;
  if (at(letter) == '(') {
    const char* close = skip_while(letter + 1, continues_word);
    if (close == letter + 1 || at(close) != ')') return nullptr;
    letter = close + 1;
  }
  return at(letter) == 's' && !continues_word(at(letter + 1)) ? letter + 1 : nullptr;
}

const char* Lexer::operator_run_end(const char* from) const {
  while (is_operator_character(at(from)) && !starts_comment(from)) {
    ++from;
    interrupt_->advance();
  }
  return from;
}

Token Lexer::read_operator() {
  if (at_ < signs_end_) return take(Kind::kSign, at_ + 1);
  const auto starts_placeholder = [&](const char* position) {
    // @? is the jsonb operator, and JDBC writes ? as ??.
    if (*position == '?') return !is_any(std::string_view(at_, position), "@", "?", "@?");
    return format_placeholder_end(position) != nullptr;
  };
  const char* end = at_ + 1;
  const char* before_signs = end;
  bool may_end_in_sign = is_nonstandard_operator(*at_);
  for (; is_operator_character(at(end)) && !starts_comment(end) && !starts_placeholder(end); ++end) {
    may_end_in_sign |= is_nonstandard_operator(*end);
    if (!is_sign(*end)) before_signs = end + 1;
    interrupt_->advance();
  }
  if (!may_end_in_sign) signs_end_ = std::exchange(end, before_signs);
  return take(kind_of_operator({at_, end}), end);
}

[[gnu::always_inline]] inline Token Lexer::read_token() {
  const char following = at(at_ + 1);
  switch (*at_) {
    case '(':
      return take(Kind::kOpen, at_ + 1);
    case ')':
      return take(Kind::kClose, at_ + 1);
    case '[':
      return take(Kind::kOpenBracket, at_ + 1);
    case ']':
      return take(Kind::kCloseBracket, at_ + 1);
    case ',':
      return take(Kind::kComma, at_ + 1);
    case ';':
      return take(Kind::kSemicolon, at_ + 1);
    case '\'':
      return take(Kind::kString, string_end(at_, false));
    case '"':
      return take(Kind::kQuotedName, quoted_name_end(at_));
    case '$':
      return read_dollar();
    case ':':
      if (following == ':') return take(Kind::kDoubleColon, at_ + 2);
      return following == '=' ? take(Kind::kOperator, at_ + 2) : take(Kind::kColon, at_ + 1);
    case '.':
      if (is_digit(following)) return take(Kind::kNumber, number_end());
      return following == '.' ? take(Kind::kOther, at_ + 2) : take(Kind::kDot, at_ + 1);
    default:
      if (starts_word(*at_)) return read_word();
      if (is_digit(*at_)) return take(Kind::kNumber, number_end());
      return is_operator_character(*at_) ? read_operator() : take(Kind::kOther, at_ + 1);
  }
}

Token Lexer::next_or_comment() {
  const char* from = at_;
  // Mostly one space or none comes first.
  at_ += at(at_) == ' ';
  if (static_cast<signed char>(at(at_)) <= ' ') at_ = skip_space(at_);
  if (at_ == end_) return take(Kind::kEnd, end_);
  const Token token = starts_comment(at_) ? take(Kind::kOther, comment_end(at_)) : read_token();
  interrupt_->advance(at_ - from);
  return token;
}

Token Lexer::next_with_escapes() {
  at_ = skip_space(at_);
  const char* const quote = at_ + (to_lower(at(at_)) == 'n');
  return at(quote) == '\'' ? take(Kind::kString, string_end(quote, true)) : next_or_comment();
}

Token Lexer::next() {
  for (;;) {
    const Token token = next_or_comment();
    if (!is_comment(token)) return token;
  }
}

}  // namespace rk::sql
