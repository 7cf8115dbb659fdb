// The commonest cases that the step table leaves to Normalizer::handle, each taken in one go. Like the rest
// of the fast path they hold no rule of their own. Only normalizer_batches.cpp includes this, to inline them.
//
// Each returns the index of the first token that it left, which is `index` if the case is not its own.
// test/unit/sql/fast_paths_test.cpp checks them against run_token_by_token.
#pragma once

#include "core/sql/lex/keywords.h"
#include "core/sql/normalize/normalizer.h"
#include "core/sql/normalize/normalizer_list_shortcuts.h"

namespace rk::sql {

// Whether peek() would see a token of the kind that the batch has after `index`.
inline bool is_next_kind_sure(const TokenBatch& batch, size_t index) {
  return !is_any(batch.kinds[index + 1], Kind::kAsc, Kind::kUnsure) || batch.ends_text_with(index);
}

// Writes `text` for the token at `index`, if the table suffices for a token of this kind.
inline size_t Normalizer::take_as(Kind kind, std::string_view text, size_t index) {
  const Step& step = step_for(context_, kind);
  if (in(step.attention) || step.is_value) return index;
  assert(step.depth == 0 && step.text_mask != 0);
  output_.write_space_if(step.space);
  output_.write(text);
  frame() = (frame() & step.keep) | step.set;
  context_ = step.next;
  return index + 1;
}

// `"position"` loses its quotes, unless a parenthesis follows.
inline size_t Normalizer::take_column_word(const TokenBatch& batch, size_t index) {
  const Token word = batch.token(index);
  const size_t before_next = index + (batch.kinds[index + 1] == Kind::kAsc);
  if (is_other_type_in_quotes(word) || !is_next_kind_sure(batch, before_next) ||
      batch.kinds[before_next + 1] == Kind::kOpen)
    return index;
  return take_as(kind_of_word(word.text), word.text, index);
}

// A name that is too long for follow_steps to copy.
inline size_t Normalizer::take_long_name(const TokenBatch& batch, size_t index) {
  const Kind kind = batch.kind_if_long_name(index);
  return kind == Kind::kUnsure ? index : take_as(kind, batch.token(index).text, index);
}

// The NULL of `f(a, NULL)` is a value.
inline size_t Normalizer::take_null(const TokenBatch& batch, size_t index) {
  if (!is_item_start(context_) || !is_next_kind_sure(batch, index) || is_literal(batch.kinds[index + 1]))
    return index;
  write_value();
  return index + 1;
}

// The 2 of `ORDER BY 2 DESC` stays.
inline size_t Normalizer::take_ordinal(const TokenBatch& batch, size_t index) {
  const bool is_one_digit = batch.ends[index] - batch.starts[index] == 1;
  if (!is_one_digit || !holds_ordinals(frame()) || in(frame::kNestedOrdinals) ||
      !can_precede_ordinal(context_) || !ends_ordinal(batch.kinds[index + 1]))
    return index;
  output_.write_space_if(step_for(context_, Kind::kNumber).space);
  output_.write(batch.lowered[batch.starts[index]]);
  context_ = Context::kKeptNumber;
  return index + 1;
}

// `index` is that of CREATE or ALTER.
inline bool may_define_secret(const TokenBatch& batch, size_t index) {
  const Kind object = batch.kinds[index + 1];
  const char* const word = batch.lowered + batch.starts[index + is_word(object)];
  const bool is_unsure = !is_word(object) | (object == Kind::kAsc);
  return UtilityStatement::may_have_secret(word) | is_unsure;
}

// The first word of a statement. Only the utility commands take a branch of their own.
inline size_t Normalizer::take_command(const TokenBatch& batch, size_t index) {
  // To these handle_word() does nothing special here. For SELECT and its like, the table suffices.
  static constexpr KindSet kStartsPlainly{Kind::kName, Kind::kReserved};
  const Kind kind = batch.kinds[index];
  if (!kStartsPlainly.has(kind)) return index;
  const std::string_view word = batch.token(index).text;
  const Command command = command_named_padded(word);
  if (command >= Command::kTakesName) return take_command_with_name(batch, index, command);
  if (const bool has_secret = may_define_secret(batch, index); has_secret & (command == Command::kDefinition))
    return index;
  const Step& step = step_for(context_, kind);
  output_.write_space_if(step.space);
  output_.write_padded<TokenBatch::kLongestText>(word);
  note_command(command);
  frame() = (frame() & step.keep) | step.set;
  context_ = step.next;
  return index + 1;
}

// `SAVEPOINT s1` becomes `savepoint $1`.
inline size_t Normalizer::take_command_with_name(const TokenBatch& batch, size_t index, Command command) {
  if (command != Command::kTakesName || !is_any(batch.kinds[index + 1], Kind::kName, Kind::kQuotedName))
    return index;
  output_.write_space_if(step_for(context_, Kind::kName).space);
  output_.write_padded<TokenBatch::kLongestText>(batch.token(index).text);
  context_ = Context::kKeyword;
  write_value();
  return index + 2;
}

// `= -1` becomes `= $1`.
inline size_t Normalizer::take_signed_number(const TokenBatch& batch, size_t index) {
  if (batch.kinds[index + 1] != Kind::kNumber || !is_operand_position(context_) || in(frame::kAnyModifiers))
    return index;
  write_value();
  return index + 2;
}

// For a token that needs attention.
inline size_t Normalizer::take_shortcut(const TokenBatch& batch, size_t index) {
  if (batch.kinds[index] == Kind::kSemicolon) {
    end_statement();
    return index + 1;
  }
  if (is_at_statement_start()) return take_command(batch, index);
  switch (batch.kinds[index]) {
    case Kind::kOpen:
    case Kind::kOpenBracket:
      return take_opener(batch, index);
    case Kind::kClose:
    case Kind::kCloseBracket:
      return take_closer(batch, index);
    case Kind::kComma:
      return take_comma(batch, index);
    case Kind::kNumber:
      return take_ordinal(batch, index);
    case Kind::kSign:
      return take_signed_number(batch, index);
    case Kind::kNull:
      return take_null(batch, index);
    case Kind::kBangEquals:
      return take_as(Kind::kOperator, "<>", index);
    case Kind::kQuotedColumnWord:
      return take_column_word(batch, index);
    case Kind::kUnsure:
      return take_long_name(batch, index);
    default:
      return index;
  }
}

}  // namespace rk::sql
