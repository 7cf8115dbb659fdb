// Writing tokens, and the nesting of brackets, lists and statements.
#include "core/sql/normalize/normalizer.h"

#include <cassert>

#include "core/sql/lex/backslash_quotes.h"

namespace rk::sql {

using ListType = Lists::Type;

// Before the first token is handled. True if that changed the source.
bool Normalizer::choose_reading() {
  const std::string_view written = source_;
  source_ = settle_backslash_quotes(written, settled_, interrupt_);
  lexer_ = Lexer(source_, interrupt_);
  return source_.begin() != written.begin() || source_.end() != written.end();
}

void Normalizer::run_token_by_token() {
  choose_reading();
  for (Token token = lexer_.next(); token.kind != Kind::kEnd; token = lexer_.next()) handle(token);
  finish();
}

// Applies the token's step, but never makes a value of it.
void Normalizer::write(const Token& token) {
  const Step& step = step_for(context_, token.kind);
  output_.write_space_if(step.space);
  if (token.kind == Kind::kQuotedName) {
    output_.write(token.text);
  } else {
    output_.write_in_lower_case(token.text);
  }
  apply(step);
}

inline void Normalizer::apply(const Step& step) {
  depth_ += step.depth;
  assert(depth_ >= kRootDepth);
  frames_.reserve(depth_ + 1);
  frame() = (step.depth > 0 ? 0 : frame() & step.keep) | step.set;
  context_ = step.next;
}

// Takes back any signs before it: `- -1` is one value.
void Normalizer::write_value(Kind kind) {
  if (context_ == Context::kSign) {
    output_.move_to(before_signs_);
    context_ = context_before_signs_;
  }
  output_.write_space_if(step_for(context_, Kind::kParameter).space);
  output_.write_value();
  context_ = kind == Kind::kString ? Context::kString : Context::kValue;
}

void Normalizer::open(const Token& token) {
  const Context before = context_;
  const Frame outer = frame();
  const bool in_list = in(frame::kList) && lists_.innermost() != ListType::kSubquery;
  const auto open_list = [&](ListType type) {
    frame() = frame::kAlways | frame::kList;
    lists_.open(type);
  };

  if (opens_first_row(before, token.kind)) {
    if (in_list) lists_.turn_into_subquery();
    output_.write(' ');
    context_ = Context::kOpen;
    lists_.open(ListType::kRows);
    known_rows_.forget();
  }
  const Step& step = step_for(context_, token.kind);
  output_.write_space_if(step.space);
  output_.write(token.text[0]);
  apply(step);
  if (opens_item_list(before, token.kind)) {
    open_list(ListType::kItems);
  } else if (opens_row(before, token.kind)) {
    open_list(ListType::kRow);
  } else if (token.kind == Kind::kOpenBracket) {
    if (in_list && is_item_start(before)) open_list(ListType::kItems);
  } else if (in_list && (is_item_start(before) || before == Context::kRow)) {
    open_list(ListType::kTuple);
  } else if ((outer & frame::kOrdinals) != 0 &&
             (is_item_start(before) || is_any(before, Context::kBy, Context::kRollup))) {
    frame() = (outer & (frame::kAlways | frame::kCall | frame::kOrdinals | frame::kGrouping)) |
              frame::kNestedOrdinals;
  }
}

void Normalizer::close(const Token& token) {
  const bool closes_row = is_in_row();
  close_bracket(token.text[0]);
  if (!closes_row) return;
  // The rows of VALUES have no bracket of their own, so they end unless `, (` follows.
  const Lexer after_row = lexer_;
  const bool goes_on =
      take().kind == Kind::kComma && is_any(peek().kind, Kind::kOpen, Kind::kEnd, Kind::kSemicolon);
  if (!goes_on) lexer_ = after_row;
  end_row(goes_on);
}

void Normalizer::close_bracket(char bracket) {
  const Frame closed = frame();
  if (in(frame::kList)) {
    lists_.finish_item();
    lists_.close();
  }
  output_.write(bracket);
  depth_ -= !in(frame::kRoot);
  context_ = (closed & frame::kOperandFollows) != 0 ? Context::kKeyword : Context::kClose;
}

// `has_comma` says that the comma before another row has been read.
void Normalizer::end_row(bool has_comma) {
  if (has_comma) {
    lists_.next_item();
    context_ = Context::kRowComma;
  } else {
    lists_.finish_item();
    lists_.close();
    known_rows_.forget();
  }
}

void Normalizer::end_statement() {
  if (!lists_.empty()) lists_.cut_off(in(frame::kList));
  depth_ = kRootDepth;
  frame() = frame::kAlways | frame::kRoot;
  command_ = Command::kOther;
  utility_.end();
  if (is_at_statement_start()) return;
  output_.write(';');
  context_ = Context::kSemicolon;
}

}  // namespace rk::sql
