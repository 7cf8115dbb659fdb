// Types, casts and typed literals in normalized text. `Tokens` is a Lexer, or anything else with next() and
// peek() that can be copied. A function that finds nothing returns false, and leaves `tokens` anywhere.
#pragma once

#include "core/sql/lex/lexer.h"

namespace rk::sql {
namespace value_forms {

template <class Tokens, class Test>
bool skip_if(Tokens& tokens, Test test) {
  Tokens ahead = tokens;
  if (!test(ahead.next())) return false;
  tokens = ahead;
  return true;
}

template <class Tokens>
bool skip(Tokens& tokens, Kind kind) {
  return skip_if(tokens, [&](const Token& token) { return token.kind == kind; });
}

template <class Tokens, class... Words>
bool skip_word(Tokens& tokens, Words... words) {
  return skip_if(tokens, [&](const Token& token) { return token.spells_any(words...); });
}

template <class Tokens>
bool skip_modifiers(Tokens& tokens) {
  if (!skip(tokens, Kind::kOpen)) return true;
  for (;;) {
    const Kind kind = tokens.next().kind;
    if (kind == Kind::kClose) return true;
    if (!can_be_name(kind) && !is_literal(kind) && !is_any(kind, Kind::kComma, Kind::kSign)) return false;
  }
}

template <class Tokens>
bool skip_interval_fields(Tokens& tokens) {
  const auto skip_field = [&] {
    return skip_word(tokens, "year", "month", "day", "hour", "minute", "second");
  };
  return !skip_field() || ((!skip(tokens, Kind::kTo) || skip_field()) && skip_modifiers(tokens));
}

// Moves past a type name with its modifiers and array bounds.
template <class Tokens>
bool skip_type(Tokens& tokens) {
  const Token first = tokens.next();
  if (!can_be_name(first.kind)) return false;
  while (skip(tokens, Kind::kDot)) {
    if (!can_be_name(tokens.next().kind)) return false;
  }
  if (first.spells("national")) skip_word(tokens, "character", "char");
  skip_word(tokens, "precision", "varying");
  if (!skip_modifiers(tokens)) return false;
  if (first.spells("interval") && !skip_interval_fields(tokens)) return false;
  if (Tokens ahead = tokens;
      skip_word(ahead, "with", "without") && skip(ahead, Kind::kTime) && skip(ahead, Kind::kZone)) {
    tokens = ahead;
  }
  skip(tokens, Kind::kArray);
  while (skip(tokens, Kind::kOpenBracket)) {
    skip(tokens, Kind::kParameter);
    if (!skip(tokens, Kind::kCloseBracket)) return false;
  }
  return true;
}

// Moves past any number of `::type`.
template <class Tokens>
bool skip_casts(Tokens& tokens) {
  while (skip(tokens, Kind::kDoubleColon)) {
    if (!skip_type(tokens)) return false;
  }
  return true;
}

template <class Tokens>
bool skip_uncast_value(Tokens& tokens) {
  if (skip(tokens, Kind::kParameter)) return true;
  if (skip(tokens, Kind::kOpen))
    return skip(tokens, Kind::kParameter) && skip_casts(tokens) && skip(tokens, Kind::kClose);
  const bool is_interval = tokens.peek().spells("interval");
  return skip_type(tokens) && skip(tokens, Kind::kParameter) &&
         (!is_interval || skip_interval_fields(tokens));
}

// Moves past `$1`, `date $1`, `cast($1 as date)`, `$1::date`, `($1)::date` or a nest of those.
template <class Tokens>
bool skip_value(Tokens& tokens) {
  size_t open_casts = 0;
  for (; skip(tokens, Kind::kCast); ++open_casts) {
    if (!skip(tokens, Kind::kOpen)) return false;
  }
  if (!skip_uncast_value(tokens) || !skip_casts(tokens)) return false;
  for (; open_casts > 0; --open_casts) {
    if (!skip(tokens, Kind::kAs) || !skip_type(tokens) || !skip(tokens, Kind::kClose) || !skip_casts(tokens))
      return false;
  }
  return true;
}

}  // namespace value_forms

using value_forms::skip_casts;
using value_forms::skip_type;
using value_forms::skip_value;

}  // namespace rk::sql
