#include "core/sql/folds/folder.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace rk::sql {
namespace {

// Output is reserved this much at a time, so that most tokens are written without a check of their own.
constexpr size_t kRoomBytes = 2048;

constexpr size_t kRowCount = std::size(kFoldTable);

constexpr bool ends_stage(size_t row) {
  return row + 1 == kRowCount || kFoldTable[row + 1].stage != kFoldTable[row].stage;
}

// The folds that make the row's pass run. Of rows that share a pass, the last one runs it.
constexpr uint32_t triggers_of(size_t row) {
  if (row + 1 < kRowCount && kFoldTable[row + 1].pass == kFoldTable[row].pass) return 0;
  uint32_t mask = 0;
  for (const Fold& fold : kFoldTable) mask |= uint32_t{fold.pass == kFoldTable[row].pass} << fold.bit;
  return mask;
}

}  // namespace

template <size_t kRow>
void Folder::run_row() {
  constexpr Fold kFold = kFoldTable[kRow];
  if constexpr (kFold.stage != Stage::kMessage) {
    constexpr uint32_t kTriggers = triggers_of(kRow);
    if (!work_.folds.is_within(~kTriggers)) change_ = std::max(change_, kFold.pass(work_));
  }
  if constexpr (kFold.stage == Stage::kTokensAsRead && ends_stage(kRow)) {
    work_.statement.match_groups();
  } else if constexpr (kFold.stage == Stage::kGroups ||
                       (kFold.stage == Stage::kOutline && ends_stage(kRow))) {
    work_.outline_.reset();
    work_.statement.compact();
  }
}

Change Folder::fold(std::string_view normalized) {
  output_.move_to({0, 0});
  change_ = Change::kNone;
  context_ = Context::kNothing;
  work_.looks_malformed_ = false;
  for (StatementReader reader(normalized, interrupt_); reader.read(work_.statement);) {
    work_.chain.reset();
    [&]<size_t... kRows>(std::index_sequence<kRows...>) { (run_row<kRows>(), ...); }
    (std::make_index_sequence<kRowCount>());
    if (change_ != Change::kNone || !reader.is_done()) write_statement();
  }
  // What the passes take for final holds for well-formed text alone.
  return change_ == Change::kFinal && work_.looks_malformed_ ? Change::kMayLeadOn : change_;
}

void Folder::write_statement() {
  if (context_ != Context::kNothing) {
    output_.write(';');
    context_ = Context::kSemicolon;
  }
  // Copies, which the compiler can keep in registers.
  bool looks_malformed = work_.looks_malformed_;
  Context context = context_;
  Output::Mark end = output_.mark();
  char* room = nullptr;
  size_t room_end = 0;
  work_.chain.for_each([&](const Node& node) {
    const Step& step = step_for(context, node.kind);
    looks_malformed |= step.looks_malformed & ((node.flags & Node::kIsAlias) == 0);
    context = node.kind == Kind::kNumber ? Context::kKeptNumber : step.next;
    const bool has_space = step.space | ((step.text_mask | step.value_mask) == 0);
    const bool is_value = node.kind == Kind::kParameter;
    if (end.size < room_end && end.values < kListedParameters && node.text.size() <= kTextPadding)
        [[likely]] {
      const ParameterText& parameter = kParameterTexts[end.values];
      const std::string_view choices[] = {node.text, {parameter.text, parameter.size}};
      room[end.size] = ' ';
      std::memcpy(room + end.size + has_space, choices[is_value].data(), kTextPadding);
      end = {end.size + has_space + choices[is_value].size(), end.values + is_value};
      return;
    }
    output_.move_to(end);
    output_.write_space_if(has_space);
    is_value ? output_.write_value() : output_.write(node.text);
    end = output_.mark();
    room = output_.room(kRoomBytes + kTextPadding + 1) - end.size;
    room_end = end.size + kRoomBytes;
  });
  output_.move_to(end);
  context_ = context;
  work_.looks_malformed_ = looks_malformed || !has_operand_ended(context_);
}

}  // namespace rk::sql
