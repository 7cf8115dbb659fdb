// The folds, as passes over one statement. Each returns whether it changed anything.
#pragma once

#include <string_view>

#include "core/base/buffer.h"
#include "core/sql/folds.h"
#include "core/sql/outline.h"
#include "core/sql/statement.h"

namespace rk::sql {

// Holds the text of new names. A pass reserves all that it may need first, so that the text never moves.
using NameStore = Buffer<char, 2048>;

// Starts the alias that the `aliases` fold gives a column which an outer query uses, and names for its place.
inline constexpr std::string_view kPlacedColumnPrefix = "c_";

// The tokens must still be as they were read.
bool fold_casts_and_membership(Statement& statement, Folds folds);

// These two leave removed tokens in place, so that they can share an outline. Schemas go first.
bool fold_schemas(Statement& statement, const Outline& outline);
bool fold_aliases(Statement& statement, const Outline& outline, NameStore& names);

bool fold_digits(Statement& statement, NameStore& names);

bool fold_order_and_repeats(Statement& statement, Folds folds);

}  // namespace rk::sql
