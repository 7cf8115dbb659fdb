#include "core/sql/folds/folds.h"

#include <algorithm>
#include <cstring>

#include "core/sql/folds/fold_passes.h"

namespace rk::sql {
namespace {

// A fold can make room for another, or for a default rule, so they take turns until the text comes to rest.
// One turn does for most. A text that has not settled after this many stays unfolded, which is as stable.
constexpr int kMaxTurns = 12;

constexpr size_t kRoomBytes = 2048;

class Folder {
 public:
  Folder(Folds folds, Interrupt& interrupt)
      : folds_(folds), interrupt_(interrupt), statement_(interrupt), output_(interrupt) {}

  Change fold(std::string_view normalized) {
    output_.move_to({0, 0});
    change_ = Change::kNone;
    after_ = Context::kNothing;
    looks_malformed_ = false;
    for (StatementReader reader(normalized, interrupt_); reader.read(statement_);) {
      TokenChain chain(statement_);
      fold_statement(chain);
      if (change_ != Change::kNone || !reader.is_done()) write_statement(chain);
    }
    // What the passes take for final holds for well-formed text alone.
    return change_ == Change::kFinal && looks_malformed_ ? Change::kMayLeadOn : change_;
  }

  // Spaced and numbered as the normalizer will most likely leave it.
  std::string_view text() const { return output_.text(); }

 private:
  void note(Change change) { change_ = std::max(change_, change); }

  void fold_statement(TokenChain& chain) {
    note(fold_casts_and_membership(statement_, folds_));
    statement_.match_groups();
    const bool schemas = folds_.has(Fold::kSchemas) && statement_.may_have(Kind::kDot);
    if (schemas || folds_.has(Fold::kAliases)) {
      const Outline outline(statement_);
      if (schemas) note(fold_schemas(statement_, outline));
      if (folds_.has(Fold::kAliases)) note(fold_aliases(statement_, outline, aliases_));
      statement_.compact();
      looks_malformed_ |= outline.looks_malformed;
    }
    if (folds_.has(Fold::kDigits)) note(fold_digits(statement_, digit_names_));
    if (folds_.has(Fold::kOrder) || folds_.has(Fold::kRepeats))
      note(fold_order_and_repeats(statement_, folds_, chain));
  }

  void write_statement(const TokenChain& chain) {
    if (after_ != Context::kNothing) {
      output_.write(';');
      after_ = Context::kSemicolon;
    }
    bool looks_malformed = looks_malformed_;
    Context after = after_;
    Output::Mark end = output_.mark();
    char* room = nullptr;
    size_t room_end = 0;
    chain.for_each([&](const Node& node) {
      const Step& step = step_for(after, node.kind);
      looks_malformed |= step.looks_malformed & ((node.flags & Node::kIsAlias) == 0);
      after = node.kind == Kind::kNumber ? Context::kKeptNumber : step.next;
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
    after_ = after;
    looks_malformed_ = looks_malformed || !has_operand_ended(after_);
  }

  Folds folds_;
  Interrupt& interrupt_;
  Change change_ = Change::kNone;
  Context after_ = Context::kNothing;
  bool looks_malformed_ = false;
  Statement statement_;
  NameStore aliases_;
  NameStore digit_names_;
  Output output_;
};

}  // namespace

void Normalized::fold(Folds folds, Interrupt& interrupt) {
  Folder folder(folds, interrupt);
  for (int turn = 0; turn < kMaxTurns; ++turn) {
    const Change change = folder.fold(result_->padded_text());
    if (change == Change::kNone) return;
    result_ = &folded_.emplace(folder.text(), interrupt);
    result_->run();
    if (change == Change::kFinal && text() == folder.text()) return;
  }
  result_ = &plain_;
  has_settled_ = false;
}

}  // namespace rk::sql
