// One fold can make room for another, or for a default rule, so they take turns until the text comes to rest.
// With `arrays` and `repeats`:
//
//   plain     where a = array[$1] or a = $2::int[]
//   turn 1    where a = $1
//   turn 2    finds nothing, which proves that normalizing the result again changes nothing
//
// The last turn is left out when every pass that changed something says that its change is final.
//
// test/unit/sql/properties_test.cpp and the fuzzer check that.
#include "core/sql/folds/folds.h"

#include <utility>

#include "core/sql/folds/folder.h"

namespace rk::sql {
namespace {

// A text that has not settled after this many turns stays unfolded, which is as stable.
constexpr int kMaxTurns = 12;

// These do not know when a later pass may give them more to do, so they always take the last turn.
constexpr uint32_t kFoldsWithoutForesight = mask_of({"columns", "generated"});

class Turns {
 public:
  Turns(Normalizer& plain, Output& folded, Folds folds, bool is_quick, Interrupt& interrupt)
      : plain_(plain),
        folded_(folded),
        folds_(folds),
        is_quick_(is_quick),
        interrupt_(interrupt),
        folder_(folds, is_quick, folded, interrupt) {}

  // The folded text, which is in `plain` or in `folded`. Null if the folds do not come to rest.
  Output* run(std::string_view query) {
    folder_.normalize(plain_);
    fold_message(query, true);
    if (come_to_rest()) return &lasting_text();
    if (!folds_messages_) return nullptr;
    // The plain text may stand as the result only if it does not settle either.
    text_ = &plain_.output();
    may_fold_message_ = true;
    fold_message(text_->padded_text(), true);
    return come_to_rest() ? &lasting_text() : nullptr;
  }

 private:
  Output& lasting_text() {
    if (text_ == &plain_.output() || text_ == &folded_) return *text_;
    folded_.move_to({0, 0});
    folded_.write(text_->text());
    return folded_;
  }

  void normalize_again(std::string_view text) {
    text_ = &again_.emplace(text, interrupt_).output();
    folder_.normalize(*again_);
  }

  // True if the text changed.
  bool fold_message(std::string_view written, bool is_first_turn) {
    if (!folds_messages_ || !std::exchange(may_fold_message_, false)) return false;
    Buffer<char> rewritten;
    bool has_changed = false;
    for (const Fold& fold : kFoldTable) {
      if (fold.stage != Stage::kMessage) break;
      if (!folds_.has(fold)) continue;
      Message message{written, text_->padded_text(), is_first_turn, interrupt_};
      const bool has_new_text = fold.message_pass(message);
      may_fold_message_ |= message.has_clue;
      if (!has_new_text) continue;
      rewritten = std::move(message.rewritten);
      written = {rewritten.data(), rewritten.size()};
      normalize_again(written);
      has_changed = true;
    }
    return has_changed;
  }

  bool come_to_rest() {
    const bool folds_statements = folds_.has_any(Stage::kTokensAsRead, Stage::kChain);
    const bool trusts_passes = is_quick_ && folds_.is_within(~kFoldsWithoutForesight);
    // `is_at_rest` is what the passes over statements say.
    bool is_at_rest = !folds_statements;
    for (int turn = 0; turn < kMaxTurns; ++turn) {
      const bool has_new_message = folds_messages_ && fold_message(text_->padded_text(), false);
      if (has_new_message) is_at_rest = !folds_statements;
      const Change change = is_at_rest ? Change::kNone : folder_.fold(text_->padded_text());
      if (change == Change::kNone && !has_new_message) return true;
      if (change == Change::kNone) continue;
      may_fold_message_ = true;
      is_at_rest = trusts_passes && change != Change::kMayLeadOn;
      if (is_at_rest && folder_.is_surely_normal()) {
        text_ = &folded_;
      } else {
        normalize_again(folded_.text());
        is_at_rest = is_at_rest && text_->text() == folded_.text();
      }
      if (is_at_rest && !folds_messages_) return true;
    }
    return false;
  }

  Normalizer& plain_;
  Output& folded_;
  const Folds folds_;
  const bool is_quick_;
  const bool folds_messages_ = folds_.has_any(Stage::kMessage, Stage::kMessage);
  Interrupt& interrupt_;
  Output* text_ = &plain_.output();
  // False from when no pass over the message saw a clue until the text changes.
  bool may_fold_message_ = true;
  Folder folder_;
  std::optional<Normalizer> again_;
};

}  // namespace

void Normalized::fold(std::string_view query, Folds folds, Interrupt& interrupt, Way way) {
  Output* const text =
      Turns(plain_, folded_.emplace(interrupt), folds, way == Way::kQuick, interrupt).run(query);
  has_settled_ = text != nullptr;
  if (has_settled_) result_ = text;
}

}  // namespace rk::sql
