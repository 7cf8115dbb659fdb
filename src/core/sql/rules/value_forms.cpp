#include "core/sql/rules/value_forms.h"

namespace rk::sql {
namespace {

template <class Test>
bool skip_if(Lexer& lexer, Test test) {
  Lexer ahead = lexer;
  if (!test(ahead.next())) return false;
  lexer = ahead;
  return true;
}

bool skip(Lexer& lexer, Kind kind) {
  return skip_if(lexer, [&](const Token& token) { return token.kind == kind; });
}

template <class... Words>
bool skip_word(Lexer& lexer, Words... words) {
  return skip_if(lexer, [&](const Token& token) { return token.spells_any(words...); });
}

bool skip_modifiers(Lexer& lexer) {
  if (!skip(lexer, Kind::kOpen)) return true;
  for (;;) {
    const Kind kind = lexer.next().kind;
    if (kind == Kind::kClose) return true;
    if (!can_be_name(kind) && !is_literal(kind) && !is_any(kind, Kind::kComma, Kind::kSign)) return false;
  }
}

bool skip_interval_fields(Lexer& lexer) {
  const auto skip_field = [&] {
    return skip_word(lexer, "year", "month", "day", "hour", "minute", "second");
  };
  return !skip_field() || ((!skip(lexer, Kind::kTo) || skip_field()) && skip_modifiers(lexer));
}

bool skip_uncast_value(Lexer& lexer) {
  if (skip(lexer, Kind::kParameter)) return true;
  if (skip(lexer, Kind::kOpen))
    return skip(lexer, Kind::kParameter) && skip_casts(lexer) && skip(lexer, Kind::kClose);
  const bool is_interval = lexer.peek().spells("interval");
  return skip_type(lexer) && skip(lexer, Kind::kParameter) && (!is_interval || skip_interval_fields(lexer));
}

}  // namespace

bool skip_type(Lexer& lexer) {
  const Token first = lexer.next();
  if (!can_be_name(first.kind)) return false;
  while (skip(lexer, Kind::kDot)) {
    if (!can_be_name(lexer.next().kind)) return false;
  }
  if (first.spells("national")) skip_word(lexer, "character", "char");
  skip_word(lexer, "precision", "varying");
  if (!skip_modifiers(lexer)) return false;
  if (first.spells("interval") && !skip_interval_fields(lexer)) return false;
  if (Lexer ahead = lexer;
      skip_word(ahead, "with", "without") && skip(ahead, Kind::kTime) && skip(ahead, Kind::kZone)) {
    lexer = ahead;
  }
  skip(lexer, Kind::kArray);
  while (skip(lexer, Kind::kOpenBracket)) {
    skip(lexer, Kind::kParameter);
    if (!skip(lexer, Kind::kCloseBracket)) return false;
  }
  return true;
}

bool skip_casts(Lexer& lexer) {
  while (skip(lexer, Kind::kDoubleColon)) {
    if (!skip_type(lexer)) return false;
  }
  return true;
}

bool skip_value(Lexer& lexer) {
  size_t open_casts = 0;
  for (; skip(lexer, Kind::kCast); ++open_casts) {
    if (!skip(lexer, Kind::kOpen)) return false;
  }
  if (!skip_uncast_value(lexer) || !skip_casts(lexer)) return false;
  for (; open_casts > 0; --open_casts) {
    if (!skip(lexer, Kind::kAs) || !skip_type(lexer) || !skip(lexer, Kind::kClose) || !skip_casts(lexer))
      return false;
  }
  return true;
}

}  // namespace rk::sql
