// One fold can make room for another, or for a default rule, so they take turns until the text comes to rest.
// With `arrays` and `repeats`:
//
//   plain     where a = array[$1] or a = $2::int[]
//   turn 1    where a = $1
//   turn 2    finds nothing, which proves that normalizing the result again changes nothing
//
// The last turn is left out when every pass that changed something says that its change is final.
//
// test/unit/sql/properties_test.cpp and the fuzzer check that for any text.
#include "core/sql/folds/folds.h"

#include <utility>

namespace rk::sql {
namespace {

// A text that has not settled after this many turns stays unfolded, which is as stable.
constexpr int kMaxTurns = 12;

// These do not know when a later pass may give them more to do, so they always take the last turn.
constexpr uint32_t kFoldsWithoutForesight = mask_of({"columns", "generated"});

}  // namespace

void Normalized::normalize_again(std::string_view text, Interrupt& interrupt) {
  result_ = &folded_.emplace(text, interrupt).output();
  folder_->normalize(*folded_);
}

// True if the text changed.
bool Normalized::fold_message(std::string_view written, bool is_first_turn, Folds folds,
                              Interrupt& interrupt) {
  if (!std::exchange(may_fold_message_, false)) return false;
  Buffer<char> rewritten;
  bool has_changed = false;
  for (const Fold& fold : kFoldTable) {
    if (fold.stage != Stage::kMessage) break;
    if (!folds.has(fold)) continue;
    Message message{written, result_->padded_text(), is_first_turn, interrupt};
    const bool has_new_text = fold.message_pass(message);
    may_fold_message_ |= message.has_clue;
    if (!has_new_text) continue;
    rewritten = std::move(message.rewritten);
    written = {rewritten.data(), rewritten.size()};
    normalize_again(written, interrupt);
    has_changed = true;
  }
  return has_changed;
}

// True if the text came to rest.
bool Normalized::take_turns(Folds folds, Interrupt& interrupt) {
  const bool folds_messages = folds.has_any(Stage::kMessage, Stage::kMessage);
  const bool folds_statements = folds.has_any(Stage::kTokensAsRead, Stage::kChain);
  const bool trusts_passes = way_ == Way::kQuick && folds.is_within(~kFoldsWithoutForesight);
  Folder& folder = *folder_;
  // `is_at_rest` is what the passes over statements say.
  bool is_at_rest = !folds_statements;
  for (int turn = 0; turn < kMaxTurns; ++turn) {
    const bool has_new_message =
        folds_messages && fold_message(result_->padded_text(), false, folds, interrupt);
    if (has_new_message) is_at_rest = !folds_statements;
    const Change change = is_at_rest ? Change::kNone : folder.fold(result_->padded_text());
    if (change == Change::kNone && !has_new_message) return true;
    if (change == Change::kNone) continue;
    may_fold_message_ = true;
    is_at_rest = trusts_passes && change != Change::kMayLeadOn;
    if (is_at_rest && folder.is_surely_normal()) {
      result_ = &folder.output();
    } else {
      normalize_again(folder.output().text(), interrupt);
      is_at_rest = is_at_rest && text() == folder.output().text();
    }
    if (is_at_rest && !folds_messages) return true;
  }
  result_ = &plain_.output();
  may_fold_message_ = true;
  return false;
}

void Normalized::fold(std::string_view query, Folds folds, Interrupt& interrupt) {
  const bool folds_messages = folds.has_any(Stage::kMessage, Stage::kMessage);
  folder_.emplace(folds, way_ == Way::kQuick, interrupt).normalize(plain_);
  if (folds_messages) fold_message(query, true, folds, interrupt);
  has_settled_ = take_turns(folds, interrupt);
  if (has_settled_ || !folds_messages) return;
  // The plain text may stand as the result only if it does not settle either.
  fold_message(result_->padded_text(), true, folds, interrupt);
  has_settled_ = take_turns(folds, interrupt);
}

}  // namespace rk::sql
