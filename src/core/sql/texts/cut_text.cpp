// The last token of a cut text may be a piece of any longer one. Either that longer token comes next in the
// whole, or normalizing would have changed it. For the second case a few continuations are tried:
//
//   cut                    head                fragment   holds because
//   select a from use      select a from       use        `users` comes next
//   where a = nu           where a =           nu         with `ll` it is a value
//   where a = 1e           where a = 1         e          with `0` it is one number
//
// test/unit/sql/prefix_test.cpp cuts generated statements at every byte.
#include "core/sql/texts/cut_text.h"

#include <algorithm>

#include "core/base/buffer.h"
#include "core/sql/lex/lexer.h"
#include "core/sql/texts/normalized_prefix.h"

namespace rk::sql {
namespace {

using enum Kind;

// These finish a number, a word, a string, a placeholder, a comment, an operator or INNER JOIN.
constexpr std::string_view kSuffixes[] = {"",  "0", "x", "$", "''", "&''", "s", ")s", "x)s",
                                          "-", "*", ":", "=", "%",  "?",   "|", "&",  " join"};

// Words that the normalizer drops or replaces, with what must follow them for that.
constexpr std::string_view kChangedWords[] = {"all",        "default", "false", "inner join", "join",
                                              "nfc",        "nfd",     "nfkc",  "nfkd",       "null",
                                              "outer join", "to",      "true",  "uescape ''"};

bool starts_in_any_case(std::string_view word, std::string_view start) {
  return start.size() <= word.size() && Token{kName, start}.spells(word.substr(0, start.size()));
}

bool starts_with(std::string_view text, std::string_view start, Interrupt& interrupt) {
  bool is_same = start.size() <= text.size();
  interrupt.in_slices(start.size(), [&](size_t from, size_t to) {
    is_same = is_same && text.substr(from, to - from) == start.substr(from, to - from);
  });
  return is_same;
}

bool is_unicode_name(std::string_view text) {
  return text.size() >= kUnicodeOpening.size() &&
         starts_in_any_case(kUnicodeOpening, text.substr(0, kUnicodeOpening.size()));
}

}  // namespace

CutText::Parts CutText::divide(std::string_view text, Interrupt& interrupt) {
  // The last tokens, the latest first. A run of operators counts as one, since it may yet split in other
  // places.
  constexpr size_t kRemembered = 4;
  Token last[kRemembered] = {};
  Lexer lexer(text, interrupt);
  for (Token token = lexer.next(); token.kind != kEnd; token = lexer.next()) {
    if (is_operator(token.kind) && is_operator(last[0].kind) && last[0].end() == token.begin()) {
      last[0].text = {last[0].begin(), token.end()};
      continue;
    }
    std::shift_right(std::begin(last), std::end(last), 1);
    last[0] = token;
  }
  const auto from_token = [&](size_t place) {
    const char* begin = last[place].begin();
    return Parts{{text.begin(), begin}, {begin, text.end()}, last[place + 1].kind};
  };
  const bool touches_end = last[0].kind != kEnd && last[0].end() == text.end();

  // What a name with escapes means is open until its UESCAPE 'c' has come, or something else.
  if (is_unicode_name(last[0].text)) return from_token(0);
  if (is_unicode_name(last[1].text) && starts_in_any_case("uescape", last[0].text)) return from_token(1);
  if (is_unicode_name(last[2].text) && last[1].kind == kUescape && touches_end) return from_token(2);
  if (touches_end && last[0].text == "&" && last[1].spells("u") && last[1].end() == last[0].begin())
    return from_token(1);

  const bool may_grow = touches_end && !is_opener(last[0].kind) && !is_closer(last[0].kind) &&
                        !is_any(last[0].kind, kComma, kSemicolon);
  return may_grow ? from_token(0) : Parts{text, {}, last[0].kind};
}

CutText::CutText(std::string_view text, Interrupt& interrupt)
    : text_(text), interrupt_(interrupt), parts_(divide(text, interrupt)), head_(parts_.head, interrupt) {
  head_.run();
}

bool CutText::fragment_could_grow_into(const Token& token) const {
  std::string_view fragment = parts_.fragment;
  const bool is_name = is_word(token.kind) || token.kind == kQuotedName;
  if (is_unicode_name(fragment) || Token{kName, fragment}.spells("u&"))
    return is_name || token.kind == kParameter;
  if (fragment.front() == '"') {
    if (token.kind == kQuotedName)
      return is_unicode_name(token.text) || starts_with(token.text, fragment, interrupt_);
    return can_be_name(token.kind) && starts_with(token.text, fragment.substr(1), interrupt_);
  }
  // After a dot, a reserved word gains quotes.
  const std::string_view bare = token.text.substr(token.kind == kQuotedName && parts_.last_of_head == kDot);
  interrupt_.advance(fragment.size());
  return starts_in_any_case(bare, fragment);
}

bool CutText::holds_with(std::string_view suffix, std::string_view whole) const {
  Buffer<char, 2048> longer;
  longer.append(text_, interrupt_);
  longer.append(suffix, interrupt_);
  Normalizer normalizer({longer.data(), longer.size()}, interrupt_);
  normalizer.run();
  return match_prefix(normalizer.text(), whole, interrupt_).holds();
}

bool CutText::holds_with_any_suffix(std::string_view whole) const {
  const auto holds_as = [&](std::string_view word) {
    return !parts_.fragment.empty() && starts_in_any_case(word, parts_.fragment) &&
           holds_with(word.substr(parts_.fragment.size()), whole);
  };
  // The normalizer drops ASC anywhere, but `from a` is not the beginning of every table.
  const bool may_sort = !is_reserved(parts_.last_of_head) ||
                        is_any(parts_.last_of_head, kEndCase, kNull, kNiladic, kNiladicTime, kBoolean);
  return std::ranges::any_of(kSuffixes, [&](std::string_view suffix) { return holds_with(suffix, whole); }) ||
         std::ranges::any_of(kChangedWords, holds_as) || (may_sort && holds_as("asc"));
}

bool CutText::could_begin(std::string_view whole) const {
  using Verdict = PrefixMatch::Verdict;
  const PrefixMatch match = match_prefix(head_.text(), whole, interrupt_);
  if (match.verdict == Verdict::kDiffers) return false;
  if (match.verdict == Verdict::kMatchesInItem) return true;
  if (match.verdict == Verdict::kMatches) {
    Lexer rest(match.rest, interrupt_);
    // The normalized head has lost its last semicolon.
    if (parts_.last_of_head == kSemicolon && !head_.text().empty() && !ends_statement(rest.next().kind))
      return false;
    if (parts_.fragment.empty() || fragment_could_grow_into(rest.next())) return true;
  }
  return holds_with_any_suffix(whole);
}

bool is_prefix_of(std::string_view cut, std::string_view whole, Interrupt& interrupt) {
  if (starts_with(whole, cut, interrupt)) return true;
  Normalizer normalized(whole, interrupt);
  normalized.run();
  return CutText(cut, interrupt).could_begin(normalized.text());
}

}  // namespace rk::sql
