// Release 0.1.0 did not always fold until nothing changed. It stopped after a turn whose changes all looked
// harmless, if the text looked well-formed and the normalizer left it as it was. Rarely, that is too soon:
//
//   select from (not a or c.t)     under `schemas` and `order`
//   select from (c.t or not a)     0.1.0 stops here
//   select from (not a or t)       at rest
//
// Its results are frozen, so its rule holds whenever only its seven folds are chosen. The passes of those
// folds tell what they did, and this class judges it as that release did. Nothing here may ever change, and a
// new fold has nothing to tell it.
#pragma once

#include <string_view>

#include "core/sql/folds/engine/fold_set.h"
#include "core/sql/syntax/outline.h"
#include "core/sql/syntax/token_chain.h"

namespace rk::sql {

class EarlyStop {
 public:
  EarlyStop(Folds folds, const Statement& statement)
      : applies_(folds.is_within(kFoldsOfFirstRelease)), s_(statement) {}

  void begin_turn() { is_due_ = applies_; }

  // Whether the turn is the last, provided that the normalizer changes nothing.
  bool is_due() const { return is_due_; }

  // `casts` and `membership` wrote a value at `value`, and go on reading at `next`.
  void value_written(Index value, Index next);

  // `schemas` left the tokens [kept, end) of a name.
  void name_shortened(Index kept, Index end);

  // `aliases`, before it renames or removes tokens.
  void renaming(Index token);
  void removing(Index from, Index to);
  void column_use_renamed(bool is_sorted_column, bool has_name_like_sorted_column);

  void digits_replaced();

  // `order` and `repeats` met AND or OR in the expression at `begin`, and are done with the statement.
  void conditions_joined(Index begin);
  void repeat_dropped();
  void chain_folded(bool has_changed);

  void outline_made(const Outline& outline);
  void statement_written(const TokenChain& chain);

 private:
  void go_on_if(bool has_cause) { is_due_ &= !has_cause; }

  const bool applies_;
  const Statement& s_;
  bool is_due_ = false;
  bool has_unusual_conditions_ = false;
};

}  // namespace rk::sql
