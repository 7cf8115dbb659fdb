#include "core/sql/folds/folder.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace rk::sql {
namespace {

constexpr size_t kRowCount = std::size(kFoldTable);

constexpr bool ends_stage(size_t row) {
  return row + 1 == kRowCount || kFoldTable[row + 1].stage != kFoldTable[row].stage;
}

}  // namespace

template <size_t kRow>
void Folder::run_row() {
  constexpr Fold kFold = kFoldTable[kRow];
  if constexpr (kFold.stage != Stage::kMessage) {
    if (work_.folds.has(kFold) && (clues_ & kFold.clues) != 0 &&
        std::exchange(last_pass_, kFold.pass) != kFold.pass) {
      constexpr bool kNeedsGroups = !is_any(kFold.stage, Stage::kTokensAsRead, Stage::kNames);
      if (kNeedsGroups && !std::exchange(has_groups_, true)) work_.statement.match_groups();
      change_ = std::max(change_, kFold.pass(work_));
    }
  }
  if constexpr (kFold.stage == Stage::kGroups || (kFold.stage == Stage::kOutline && ends_stage(kRow))) {
    work_.outline_.reset();
    work_.statement.compact();
  }
}

Change Folder::fold(std::string_view normalized) {
  output_.move_to({0, 0});
  change_ = Change::kNone;
  context_ = Context::kNothing;
  work_.is_in_doubt_ = false;
  for (StatementReader reader(normalized, interrupt_); reader.read(work_.statement);) {
    work_.chain.reset();
    last_pass_ = nullptr;
    work_.has_outline_ = has_groups_ = false;
    clues_ = uses_clues_ ? find_clues(work_.statement) : clue::kAll;
    [&]<size_t... kRows>(std::index_sequence<kRows...>) { (run_row<kRows>(), ...); }
    (std::make_index_sequence<kRowCount>());
    if (change_ != Change::kNone || !reader.is_done()) write_statement();
  }
  // What the passes take for final holds for well-formed text alone.
  return change_ == Change::kFinal && work_.is_in_doubt_ ? Change::kMayLeadOn : change_;
}

void Folder::write_statement() {
  if (context_ != Context::kNothing) {
    output_.write(';');
    context_ = Context::kSemicolon;
  }
  // Copies, which the compiler can keep in registers.
  bool looks_malformed = work_.is_in_doubt_;
  Context context = context_;
  work_.chain.for_each_stretch([&](std::span<const Node* const> nodes) {
    Output::Mark end = output_.mark();
    const size_t room_bytes = nodes.size() * (1 + kTextPadding);
    char* start = output_.room(room_bytes) - end.size;
    for (const Node* node : nodes) {
      const Step& step = step_for(context, node->kind);
      looks_malformed |= step.looks_malformed & ((node->flags & Node::kIsAlias) == 0);
      context = node->kind == Kind::kNumber ? Context::kKeptNumber : step.next;
      const bool is_value = node->kind == Kind::kParameter;
      start[end.size] = ' ';
      end.size += step.space | ((step.text_mask | step.value_mask) == 0);
      if (end.values < kListedParameters && node->text.size() <= kTextPadding) [[likely]] {
        const ParameterText& parameter = kParameterTexts[end.values];
        const std::string_view choices[] = {node->text, {parameter.text, parameter.size}};
        std::memcpy(start + end.size, choices[is_value].data(), kTextPadding);
        end = {end.size + choices[is_value].size(), end.values + is_value};
        continue;
      }
      output_.move_to(end);
      is_value ? output_.write_value() : output_.write(node->text);
      end = output_.mark();
      start = output_.room(room_bytes) - end.size;
    }
    output_.move_to(end);
  });
  context_ = context;
  work_.is_in_doubt_ = looks_malformed || !has_operand_ended(context_);
}

}  // namespace rk::sql
