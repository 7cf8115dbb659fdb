// The commonest cases that the step table leaves to Normalizer::handle, each taken in one go. Like the rest
// of the fast path they hold no rule of their own. Only normalizer_batches.cpp includes this, to inline them.
//
// Each returns the index of the first token that it left, which is `index` if the case is not its own.
// test/unit/sql/properties_test.cpp checks them against run_token_by_token.
#pragma once

#include <array>

#include "core/sql/normalize/normalizer.h"
#include "core/sql/rules/contexts.h"

namespace rk::sql {

struct PlainItems {
  size_t count;  // 0 unless they are all values.
  size_t end;    // The index of the token after them.
};

// Reads values, signed or not, with commas between them: `1, -2, NULL`.
inline PlainItems read_plain_items(const Kind* kinds, size_t index) {
  // Without a branch for each sign: the tokens are in order as long as each one may follow the one before.
  enum Class : uint8_t { kStart = 1, kSign = 2, kValue = 4 };
  struct Entry {
    uint8_t is;
    uint8_t may_follow;
  };
  static constexpr auto kEntries = [] {
    std::array<Entry, static_cast<size_t>(Kind::kCount)> entries{};
    entries[static_cast<size_t>(Kind::kComma)] = {kStart, kValue};
    entries[static_cast<size_t>(Kind::kSign)] = {kSign, kStart};
    for (size_t kind = 0; kind < entries.size(); ++kind) {
      if (contexts::becomes_value(Context::kComma, static_cast<Kind>(kind)))
        entries[kind] = {kValue, kStart | kSign};
    }
    return entries;
  }();
  size_t count = 1;
  uint8_t previous = kStart;
  for (;; ++index) {
    const Entry entry = kEntries[static_cast<size_t>(kinds[index])];
    if ((entry.may_follow & previous) == 0) break;
    previous = entry.is;
    count += previous & kStart;
  }
  return {previous == kValue ? count : 0, index};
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

// `SAVEPOINT s1` becomes `savepoint $1`.
inline size_t Normalizer::take_command_with_name(const TokenBatch& batch, size_t index) {
  const Token command{Kind::kName, {batch.lowered + batch.starts[index], batch.lowered + batch.ends[index]}};
  if (context_ != Context::kNothing || batch.kinds[index + 1] != Kind::kName ||
      !UtilityStatement::is_followed_by_name(command))
    return index;
  output_.write(command.text);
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

// `IN (1, 2)` becomes `in ($1)`, and `ARRAY[1, 2]` becomes `array[$1]`.
inline size_t Normalizer::take_list_of_values(const TokenBatch& batch, size_t index) {
  const bool is_parenthesis = batch.kinds[index] == Kind::kOpen;
  const auto [count, end] = read_plain_items(batch.kinds, index + 1);
  if (count == 0 || batch.kinds[end] != (is_parenthesis ? Kind::kClose : Kind::kCloseBracket)) return index;
  output_.write_space_if(step_for(context_, batch.kinds[index]).space);
  output_.write(is_parenthesis ? '(' : '[');
  output_.write_value();
  output_.write(is_parenthesis ? ')' : ']');
  context_ = Context::kClose;
  return end + 1;
}

// `VALUES (1, 2), (3, 4)` becomes `values ($1, $2)`.
inline size_t Normalizer::take_rows_of_values(const TokenBatch& batch, size_t index) {
  const Kind* kinds = batch.kinds;
  auto [count, end] = read_plain_items(kinds, index + 1);
  if (count == 0 || kinds[end] != Kind::kClose) return index;
  while (kinds[end + 1] == Kind::kComma && kinds[end + 2] == Kind::kOpen) {
    const PlainItems row = read_plain_items(kinds, end + 3);
    if (row.count != count || kinds[row.end] != Kind::kClose) return index;
    end = row.end;
  }
  // More rows may follow in the next batch, or behind a token that is dropped or not yet known.
  const bool text_ends = end + 1 == batch.count && batch.ends_text;
  if (!text_ends && is_any(kinds[end + 1], Kind::kComma, Kind::kAsc, Kind::kUnsure)) return index;
  output_.write(' ');
  output_.write('(');
  output_.write_values(count);
  output_.write(')');
  context_ = Context::kClose;
  return end + 1;
}

inline size_t Normalizer::take_shortcut(const TokenBatch& batch, size_t index) {
  const Kind kind = batch.kinds[index];
  if (kind == Kind::kSemicolon) {
    end_statement();
    return index + 1;
  }
  if (opens_item_list(context_, kind)) return take_list_of_values(batch, index);
  if (opens_first_row(context_, kind) && !in(frame::kList)) return take_rows_of_values(batch, index);
  if (kind == Kind::kNumber) return take_ordinal(batch, index);
  if (kind == Kind::kSign) return take_signed_number(batch, index);
  if (kind == Kind::kName) return take_command_with_name(batch, index);
  return index;
}

}  // namespace rk::sql
