// One fold can make room for another, or for a default rule. So all chosen passes run, then the normalizer,
// turn after turn until nothing changes. With `arrays` and `repeats`:
//
//   plain     where a = array[$1] or a = $2::int[]
//   turn 1    where a = $1
//   turn 2    finds nothing, which proves that normalizing the result again changes nothing
#include "core/sql/folds/folds.h"

#include <utility>

#include "core/sql/folds/engine/folder.h"
#include "core/sql/folds/engine/memo.h"

namespace rk::sql {
namespace {

using Outcome = Normalized::Outcome;

// A text that has not settled after this many turns stays unfolded, which is as stable.
constexpr int kMaxTurns = 12;

class Turns {
 public:
  Turns(Folds folds, Interrupt& interrupt) : folds_(folds), interrupt_(interrupt) {}

  Output& text() { return *text_; }

  // Runs the passes that read a text as it was written. `plain` holds it normalized.
  void begin(std::string_view written, Output& plain, bool has_bare_secret = false) {
    text_ = &plain;
    fold_message(written, has_bare_secret);
  }

  // Depends on the folds and on text() alone.
  [[gnu::noinline]] Outcome come_to_rest() {
    Folder folder(folds_, interrupt_);
    const bool folds_statements = folds_.has_any(Stage::kTokensAsRead, Stage::kChain);
    for (int turn = 0; turn < kMaxTurns; ++turn) {
      const bool has_new_message = fold_message(text_->padded_text());
      if (folds_statements && folder.fold(text_->padded_text())) {
        normalize_again(folder.text());
      } else if (!has_new_message) {
        return Outcome::kAtRest;
      }
    }
    return Outcome::kUnsettled;
  }

 private:
  void normalize_again(std::string_view text) {
    again_.emplace(text, interrupt_).run();
    text_ = &again_->output();
  }

  // True if the text changed.
  bool fold_message(std::string_view written, bool has_bare_secret = false) {
    Buffer<char> rewritten;
    bool has_changed = false;
    for (const Fold& fold : kFoldTable) {
      if (fold.stage != Stage::kMessage) break;
      if (!folds_.has(fold)) continue;
      Message message{written, text_->padded_text(), has_bare_secret, interrupt_};
      if (!fold.message_pass(message)) continue;
      rewritten = std::move(message.rewritten);
      written = {rewritten.data(), rewritten.size()};
      normalize_again(written);
      has_changed = true;
    }
    return has_changed;
  }

  const Folds folds_;
  Interrupt& interrupt_;
  Output* text_ = nullptr;
  std::optional<Normalizer> again_;
};

}  // namespace

void Normalized::fold(Folds folds, Interrupt& interrupt, Memo* memo) {
  Output& plain = plain_.output();
  Output& folded = folded_.emplace(interrupt);
  Turns turns(folds, interrupt);
  turns.begin(plain_.source(), plain, plain_.has_bare_secret());

  // A copy, since the turns overwrite their text.
  Buffer<char, 2048> start;
  std::optional<Memo::Key> key;
  if (memo != nullptr && turns.text().text().size() <= Memo::kMaxEntryBytes) {
    key = {folds.mask(), turns.text().text(), turns.text().fingerprint()};
    if ((fingerprint_ = memo->find(*key, folded))) {
      outcome_ = Outcome::kRemembered;
      result_ = &folded;
      return;
    }
    start.append(key->text, interrupt);
    key->text = {start.data(), start.size()};
  }

  outcome_ = turns.come_to_rest();
  if (outcome_ == Outcome::kUnsettled && folds.has_any(Stage::kMessage, Stage::kMessage)) {
    // The plain text may stand as the result only if it does not settle either.
    key.reset();
    turns.begin(plain.padded_text(), plain);
    outcome_ = turns.come_to_rest();
  }
  if (outcome_ == Outcome::kUnsettled) return;
  if (&turns.text() != &plain) {
    folded.write(turns.text().text());
    result_ = &folded;
  }
  if (key) memo->add(*key, text(), fingerprint_.emplace(result_->fingerprint()));
}

}  // namespace rk::sql
