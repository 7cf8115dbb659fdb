// The folds, as passes over one statement.
#pragma once

#include <string_view>

#include "core/base/buffer.h"
#include "core/sql/folds/folds.h"
#include "core/sql/syntax/outline.h"
#include "core/sql/syntax/statement.h"
#include "core/sql/syntax/token_chain.h"

namespace rk::sql {

// What a pass did. In rising order, so that the greater of two stands for both.
enum class Change : uint8_t {
  kNone,
  kFinal,      // No fold has anything to add.
  kMayLeadOn,  // A fold may now apply where it did not.
};

// The text of every token is followed by this many readable bytes, so that it can be copied in one piece.
inline constexpr size_t kTextPadding = 32;

// Holds the text of new names. A pass reserves all that it may need first, so that the text never moves.
using NameStore = Buffer<char, 2048>;

// Starts the alias that the `aliases` fold gives a column which an outer query uses, and names for its place.
inline constexpr std::string_view kPlacedColumnPrefix = "c_";

// The tokens must still be as they were read. Their groups need not be matched yet, and are not afterwards.
Change fold_casts_and_membership(Statement& statement, Folds folds);

// These two leave removed tokens in place, so that they can share an outline. Schemas go first.
Change fold_schemas(Statement& statement, const Outline& outline);
Change fold_aliases(Statement& statement, const Outline& outline, NameStore& names);

Change fold_digits(Statement& statement, NameStore& names);

Change fold_order_and_repeats(Statement& statement, Folds folds, TokenChain& chain);

}  // namespace rk::sql
