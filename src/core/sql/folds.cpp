#include "core/sql/folds.h"

#include "core/sql/fold_passes.h"

namespace rk::sql {
namespace {

// A fold can make room for another, or for a default rule, so they take turns until nothing changes. Two
// turns do for almost any text. One that has not settled after this many stays unfolded, which is as stable.
constexpr int kMostTurns = 12;

class Folder {
 public:
  Folder(Folds folds, Interrupt& interrupt)
      : folds_(folds), interrupt_(interrupt), statement_(interrupt), output_(interrupt) {}

  // False if the folds leave the text as it is.
  bool fold(std::string_view normalized) {
    output_.move_to({0, 0});
    bool changed = false;
    StatementReader reader(normalized, interrupt_);
    while (reader.read(statement_)) {
      changed |= fold_statement();
      if (changed || !reader.is_done()) write_statement();
    }
    return changed;
  }

  std::string_view text() const { return output_.text(); }

 private:
  bool fold_statement() {
    bool changed = fold_casts_and_membership(statement_, folds_);
    const bool schemas = folds_.has(Fold::kSchemas) && statement_.may_have(Kind::kDot);
    if (schemas || folds_.has(Fold::kAliases)) {
      const Outline outline(statement_);
      if (schemas) changed |= fold_schemas(statement_, outline);
      if (folds_.has(Fold::kAliases)) changed |= fold_aliases(statement_, outline, aliases_);
      statement_.compact();
    }
    if (folds_.has(Fold::kDigits)) changed |= fold_digits(statement_, digit_names_);
    if (folds_.has(Fold::kOrder) || folds_.has(Fold::kRepeats))
      changed |= fold_order_and_repeats(statement_, folds_);
    return changed;
  }

  // The normalizer spaces and numbers the text afterwards.
  void write_statement() {
    for (Index index = Statement::kFirst; index < statement_.end(); ++index) {
      output_.write(statement_[index].text);
      output_.write(' ');
    }
    output_.write(';');
  }

  Folds folds_;
  Interrupt& interrupt_;
  Statement statement_;
  NameStore aliases_;
  NameStore digit_names_;
  Output output_;
};

}  // namespace

void Normalized::fold(Folds folds, Interrupt& interrupt) {
  Folder folder(folds, interrupt);
  for (int turn = 0; turn < kMostTurns; ++turn) {
    if (!folder.fold(text())) return;
    result_ = &folded_.emplace(folder.text(), interrupt);
    result_->run();
  }
  result_ = &plain_;
  has_settled_ = false;
}

}  // namespace rk::sql
