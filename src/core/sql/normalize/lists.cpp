// The output while `IN (1::int, f(2), 3)` is read, before and after each item is finished:
//
//   in ($1::int              in ($1              a cast value becomes a bare one
//   in ($1, f($2)            in ($1, f($2)       a new shape stays
//   in ($1, f($2), $3        in ($1, f($2)       a repeat is dropped, with its comma and its number
//
// Tested by test/data/normalization.cases and test/unit/sql/large_inputs_test.cpp.
#include "core/sql/normalize/lists.h"

#include <algorithm>
#include <cassert>
#include <string>

#include "core/sql/lex/lexer.h"
#include "core/sql/rules/value_forms.h"

namespace rk::sql {
namespace {

bool is_bare_value(std::string_view item) {
  constexpr size_t kMaxBytes = std::string_view("$1000000000").size();
  return item.size() >= 2 && item.size() <= kMaxBytes && item[0] == '$' &&
         std::all_of(item.begin() + 1, item.end(), is_digit);
}

}  // namespace

void Lists::open(Type type) {
  if (open_.size() == kMaxOpen)
    throw LimitExceeded("query exceeds the limit of " + std::to_string(kMaxOpen) + " nested lists");
  open_.push_back({type, 0, output_.mark(), {}});
}

bool Lists::becomes_bare_value(const List& list, std::string_view item) {
  if (list.type == Type::kRow && item == "default") return true;
  if (list.type == Type::kRows || output_.mark().values == list.item.values || is_bare_value(item))
    return false;
  // The commonest other item, which no value starts like.
  if (item.starts_with("array[")) return false;
  Lexer lexer(item, interrupt_);
  return skip_value(lexer) && lexer.rest().empty();
}

void Lists::write_values(size_t count) {
  List& list = open_.back();
  assert(count > 0 && is_any(list.type, Type::kItems, Type::kTuple, Type::kRow));
  if (count > 1 && !list.drops_repeats()) {
    output_.write_values(count - 1);
    list.kept = kSeveral;
    list.item = output_.mark();
    output_.write(',');
    output_.write(' ');
  }
  output_.write_value();
}

void Lists::finish_item() {
  List& list = open_.back();
  if (list.type == Type::kSubquery) return;
  const size_t begin =
      std::min(list.item.size + (list.kept > 0 ? kItemSeparator.size() : 0), output_.mark().size);
  if (becomes_bare_value(list, output_.text().substr(begin))) {
    output_.move_to({begin, list.item.values});
    output_.write_value();
  }
  const Output::Mark end = output_.mark();
  if (list.drops_repeats() && end.values > list.item.values && !seen_.add(list.seen, {begin, end.size})) {
    output_.move_to(list.item);
  } else if (list.kept < kSeveral) {
    ++list.kept;
  }
}

void Lists::next_item() {
  finish_item();
  open_.back().item = output_.mark();
  output_.write(',');
}

void Lists::cut_off(bool in_list) {
  const List* past_first = std::find_if(open_.begin(), open_.end(), [&](const List& list) {
    interrupt_.advance();
    return list.drops_repeats() && list.kept > 0;
  });
  if (past_first != open_.end()) {
    output_.move_to(past_first->item);
    // Without the comma, the last of several items would look unfinished when the output is normalized again.
    if (past_first->type == Type::kItems && past_first->kept > 1) output_.write(',');
  } else if (in_list) {
    finish_item();
  }
  open_.clear();
}

}  // namespace rk::sql
