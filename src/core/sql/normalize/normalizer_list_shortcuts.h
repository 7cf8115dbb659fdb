// The shortcuts for the brackets and commas of lists; normalizer_shortcuts.h says what a shortcut is. They
// take whole runs of plain items, and leave any other item to the step table:
//
//   VALUES  (1, 'a'::text   , now()      , 2          ), (3, 4), (5, 6  )
//           take_rows       take_comma   take_comma   take_closer       take_closer
//                           then steps                then take_later_rows
#pragma once

#include "core/sql/normalize/normalizer.h"
#include "core/sql/normalize/plain_items.h"

namespace rk::sql {

// Whether no row of VALUES follows the one that closes at `index`. One may be in the next batch, or behind a
// token that is dropped or not yet known.
inline bool is_surely_last_row(const TokenBatch& batch, size_t index) {
  return batch.ends_text_with(index) ||
         !is_any(batch.kinds[index + 1], Kind::kComma, Kind::kAsc, Kind::kUnsure);
}

inline bool row_follows(const TokenBatch& batch, size_t index) {
  return batch.kinds[index + 1] == Kind::kComma && batch.kinds[index + 2] == Kind::kOpen;
}

// False in a subquery, where a number may stay.
inline bool Normalizer::is_in_plain_list() const {
  return frame() == (frame::kAlways | frame::kList) && lists_.innermost() != Lists::Type::kSubquery;
}

// At the start of an item. The last one is left for its comma or bracket to finish.
inline size_t Normalizer::write_plain_items(PlainItems items) {
  if (items.count == 0) return items.end;
  output_.write_space_if(context_ == Context::kComma);
  lists_.write_values(items.count);
  context_ = Context::kValue;
  return items.end;
}

// `IN (1, 2)` becomes `in ($1)`, and `ARRAY[1, 2]` becomes `array[$1]`.
inline size_t Normalizer::take_item_list(const TokenBatch& batch, size_t index) {
  const PlainItems items = read_plain_items(batch.kinds, index + 1, false);
  if (items.count == 0 || !is_closer(batch.kinds[items.end])) {
    open(batch.token(index));
    return write_plain_items(items);
  }
  output_.write_space_if(step_for(context_, batch.kinds[index]).space);
  output_.write(batch.lowered[batch.starts[index]]);
  output_.write_value();
  output_.write(batch.lowered[batch.starts[items.end]]);
  context_ = Context::kClose;
  return items.end + 1;
}

// `VALUES (1, 2), (3, 4)` becomes `values ($1, $2)`.
inline size_t Normalizer::take_rows(const TokenBatch& batch, size_t index) {
  PlainItems row = read_plain_items(batch.kinds, index + 1, true);
  const bool is_plain = row.count > 0 && batch.kinds[row.end] == Kind::kClose;
  if (is_plain) row.end = skip_like_rows(batch.kinds, row, true);
  if (!is_plain || context_ != Context::kValues || in(frame::kList) || !is_surely_last_row(batch, row.end)) {
    open(batch.token(index));
    return write_plain_items(row);
  }
  output_.write(' ');
  output_.write('(');
  output_.write_values(row.count);
  output_.write(')');
  context_ = Context::kClose;
  return row.end + 1;
}

// After the comma between two rows. Those that are known to be repeats are not even written.
inline size_t Normalizer::take_later_rows(const TokenBatch& batch, size_t index) {
  for (;;) {
    const size_t end = known_rows_.end_if_repeat(batch, index);
    if (end == index) break;
    if (is_surely_last_row(batch, end)) {
      lists_.close_without_item();
      known_rows_.forget();
      context_ = Context::kClose;
      return end + 1;
    }
    if (!row_follows(batch, end)) break;
    index = end + 2;
  }
  return take_rows(batch, index);
}

// `IN ((1, 2), (3, 4))` becomes `in (($1, $2))`.
inline size_t Normalizer::take_tuples(const TokenBatch& batch, size_t index) {
  if (!is_item_start(context_) || !is_in_plain_list() || lists_.innermost() != Lists::Type::kItems)
    return index;
  PlainItems tuple = read_plain_items(batch.kinds, index + 1, false);
  if (tuple.count > 0 && batch.kinds[tuple.end] == Kind::kClose)
    tuple.end = skip_like_rows(batch.kinds, tuple, false);
  open(batch.token(index));
  return write_plain_items(tuple);
}

inline size_t Normalizer::take_opener(const TokenBatch& batch, size_t index) {
  const Kind kind = batch.kinds[index];
  if (opens_item_list(context_, kind)) return take_item_list(batch, index);
  if (opens_row(context_, kind)) return take_rows(batch, index);
  return kind == Kind::kOpen ? take_tuples(batch, index) : index;
}

inline size_t Normalizer::take_comma(const TokenBatch& batch, size_t index) {
  assert(in(frame::kList));
  lists_.next_item();
  context_ = Context::kComma;
  if (!is_in_plain_list()) return index + 1;
  return write_plain_items(read_plain_items(batch.kinds, index + 1, lists_.innermost() == Lists::Type::kRow));
}

inline size_t Normalizer::take_closer(const TokenBatch& batch, size_t index) {
  const bool closes_row = is_in_row();
  const bool goes_on = row_follows(batch, index);
  if (closes_row && !goes_on && !is_surely_last_row(batch, index)) return index;
  close_bracket(batch.lowered[batch.starts[index]]);
  if (!closes_row) return index + 1;
  end_row(goes_on);
  return goes_on ? take_later_rows(batch, index + 2) : index + 1;
}

}  // namespace rk::sql
