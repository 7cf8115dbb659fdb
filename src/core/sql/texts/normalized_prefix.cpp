// The normalized beginning of a statement is not always the beginning of the normalized statement:
//
//   beginning               normalized            whole, normalized
//   in (cast('a' as da      in (cast($1 as da     in ($1)
//   in (date 'a'            in ($1                in (date $1 + $2)
//   in (1, f(x), 2          in ($1, f(x),         in ($1, f(x))
//   order by 1              order by 1            order by $1 + a
//   select "position"       select position       select "position"(a)
#include "core/sql/texts/normalized_prefix.h"

#include "core/base/buffer.h"
#include "core/sql/lex/lexer.h"
#include "core/sql/normalize/normalizer.h"
#include "core/sql/rules/value_forms.h"

namespace rk::sql {
namespace {

using enum Kind;
using Verdict = PrefixMatch::Verdict;

// No rule looks further ahead than this, signs aside.
constexpr size_t kTokensNearEnd = 8;

// `ahead` is right after `own`.
bool may_turn_into(const Token& own, const Token& other, Lexer ahead) {
  Token next = ahead.next();
  if (next.kind == kEnd && other.kind == kQuotedName)
    return other.text.substr(1, other.text.size() - 2) == own.text;
  if (next.kind == kEnd && own.kind == kParameter && other.kind == kNull) return true;
  // Whether a number is an ordinal shows only after the parentheses around it.
  for (size_t count = 0; next.kind == kClose && count < kTokensNearEnd; ++count) next = ahead.next();
  return next.kind == kEnd && is_literal(own.kind) && is_literal(other.kind) && own.kind != other.kind;
}

bool is_near_end(Lexer ahead) {
  for (size_t count = 0; count < kTokensNearEnd;) {
    const Kind kind = ahead.next().kind;
    if (kind == kEnd) return true;
    count += !is_any(kind, kSign, kInner);
  }
  return false;
}

// What the normalizer does with a cast value that comes next tells what kind of list, if any, is open.
enum class NextItem : uint8_t { kKeepsCast, kLosesCast, kIsDropped };

NextItem next_item_after(std::string_view text, Interrupt& interrupt) {
  Buffer<char, 1024> probe;
  probe.append(text, interrupt);
  probe.append(std::string_view("$1::a"), interrupt);
  Normalizer normalizer({probe.data(), probe.size()}, interrupt);
  normalizer.run();
  if (normalizer.text().size() <= text.size()) return NextItem::kIsDropped;
  return normalizer.text().ends_with("::a") ? NextItem::kKeepsCast : NextItem::kLosesCast;
}

// Notes whether it, or a copy that looked ahead, came to the end of the text.
struct WatchedLexer {
  Lexer lexer;
  bool* has_seen_end;

  Token peek() const { return WatchedLexer(*this).next(); }
  Token next() {
    const Token token = lexer.next();
    *has_seen_end |= token.kind == kEnd;
    return token;
  }
};

bool could_begin_value(const Lexer& item) {
  bool has_seen_end = false;
  WatchedLexer tokens{item, &has_seen_end};
  const bool is_value = skip_value(tokens);
  // One more word may be a piece of the type, as in `$1::double pre`.
  return has_seen_end || (is_value && is_word(tokens.next().kind) && tokens.next().kind == kEnd);
}

// Both lexers are at the start of an item.
bool may_be_same_item(const Lexer& own, Lexer other) {
  if (Lexer ahead = own; ahead.next().kind == kParameter && ahead.next().kind == kEnd)
    return skip_value(other);
  return other.next().kind == kParameter && is_any(other.next().kind, kComma, kClose, kCloseBracket, kEnd) &&
         could_begin_value(own);
}

}  // namespace

PrefixMatch match_prefix(std::string_view beginning, std::string_view whole, Interrupt& interrupt) {
  Lexer own(beginning, interrupt);
  Lexer other(whole, interrupt);
  // Both stay at the start of an item until more than a parameter has been read of it.
  Lexer own_item = own;
  Lexer other_item = other;
  bool is_at_item = false;
  for (;;) {
    const std::string_view rest = other.rest();
    const Token token = own.next();
    if (token.kind == kEnd) return {Verdict::kMatches, rest};
    const Token counterpart = other.next();
    if (read_alike(token, counterpart) || may_turn_into(token, counterpart, own)) {
      if (is_any(token.kind, kOpen, kOpenBracket, kComma)) {
        own_item = own;
        other_item = other;
        is_at_item = true;
      } else {
        is_at_item &= token.kind == kParameter;
      }
      continue;
    }
    const bool ends_in_comma = token.kind == kComma && own.rest().empty() && is_closer(counterpart.kind);
    if (ends_in_comma ? next_item_after(beginning, interrupt) == NextItem::kIsDropped
                      : is_at_item && may_be_same_item(own_item, other_item) &&
                            next_item_after({beginning.begin(), own_item.position()}, interrupt) !=
                                NextItem::kKeepsCast)
      return {Verdict::kMatchesInItem};
    return {is_near_end(own) ? Verdict::kDiffersNearEnd : Verdict::kDiffers};
  }
}

}  // namespace rk::sql
