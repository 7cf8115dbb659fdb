// For example, with more in test/data/normalization.cases:
//
//   "users", U&"\0075sers"   become users
//   "Users", "user", "a b"   stay
//   U&"caf\00E9"             becomes u&"caf\00e9"
#include "core/sql/rules/names.h"

#include <algorithm>
#include <cassert>
#include <charconv>
#include <cstdio>

#include "core/sql/lex/lexer.h"

namespace rk::sql {
namespace {

// \0061 and \+000061
constexpr size_t kShortEscapeDigits = 4;
constexpr size_t kLongEscapeDigits = 6;

struct Escape {
  size_t size;  // 0 if there is none.
  unsigned code;
};

// `text` starts at the escape character.
Escape read_escape(std::string_view text) {
  if (text.size() >= 2 && text[1] == text[0]) return {2, static_cast<uint8_t>(text[0])};
  const bool is_long = text.size() >= 2 && text[1] == '+';
  const size_t wanted_digits = is_long ? kLongEscapeDigits : kShortEscapeDigits;
  const std::string_view digits = text.substr(1 + is_long, wanted_digits);
  if (digits.size() != wanted_digits || !std::all_of(digits.begin(), digits.end(), is_hex_digit))
    return {0, 0};
  unsigned code = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), code, 16);
  return {1 + is_long + digits.size(), code};
}

}  // namespace

void NameSpeller::write_escape(unsigned code) {
  char text[16];
  const int size = std::snprintf(text, sizeof text, code > 0xFFFF ? "\\+%06x" : "\\%04x", code);
  spelling_.append({text, static_cast<size_t>(size)}, interrupt_);
}

// Writes the name in quotes. False if it needs escapes and may have none.
bool NameSpeller::decode(std::string_view quoted, char unicode_escape, bool with_escapes) {
  const bool has_escapes = quoted.front() != '"';
  spelling_.clear();
  spelling_.append(with_escapes ? kUnicodeOpening : "\"", interrupt_);
  for (size_t at = has_escapes ? kUnicodeOpening.size() : 1; at < quoted.size(); interrupt_.advance()) {
    const Escape escape =
        has_escapes && quoted[at] == unicode_escape ? read_escape(quoted.substr(at)) : Escape{};
    const unsigned code = escape.size > 0 ? escape.code : static_cast<uint8_t>(quoted[at]);
    if (escape.size == 0 && code == '"' && ++at == quoted.size()) break;
    at += std::max<size_t>(escape.size, 1);
    if (is_any(code, unsigned{'\n'}, unsigned{'\r'}) || (escape.size > 2 && (code == 0 || code >= 0x80))) {
      if (!with_escapes) return false;
      write_escape(code);
      continue;
    }
    if (code == '"' || (code == '\\' && with_escapes)) spelling_.push_back(static_cast<char>(code));
    spelling_.push_back(static_cast<char>(code));
  }
  spelling_.push_back('"');
  return true;
}

Token NameSpeller::respell(std::string_view quoted, char unicode_escape) {
  const bool is_plain = decode(quoted, unicode_escape, false);
  if (!is_plain) decode(quoted, unicode_escape, true);
  const Token in_quotes{Kind::kQuotedName, {spelling_.data(), spelling_.size()}};
  if (!is_plain) return in_quotes;

  const std::string_view name = in_quotes.text.substr(1, in_quotes.text.size() - 2);
  for (const char c : name) {
    if (!continues_word(c) || c != to_lower(c)) return in_quotes;
    interrupt_.advance();
  }
  const Token bare = Lexer(name, interrupt_).next();
  return bare.text.size() == name.size() && can_be_name(bare.kind) ? bare : in_quotes;
}

Token NameSpeller::quote(std::string_view word) {
  // Copied first, since the word may point into spelling_.
  constexpr size_t kMaxKeywordBytes = 32;
  assert(word.size() <= kMaxKeywordBytes);
  char copy[kMaxKeywordBytes];
  const char* end = std::transform(word.begin(), word.end(), copy, to_lower);
  spelling_.clear();
  spelling_.push_back('"');
  spelling_.append({copy, static_cast<size_t>(end - copy)}, interrupt_);
  spelling_.push_back('"');
  return {Kind::kQuotedName, {spelling_.data(), spelling_.size()}};
}

}  // namespace rk::sql
