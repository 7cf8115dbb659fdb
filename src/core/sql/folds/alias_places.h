#pragma once

#include "core/sql/syntax/statement.h"

namespace rk::sql {

// False only if the fold `aliases` would find none. A closer look than clue::kAlias, and still much quicker
// than an outline.
bool may_have_alias(const Statement& statement);

}  // namespace rk::sql
