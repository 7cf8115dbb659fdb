#pragma once

#include "core/sql/syntax/statement.h"

namespace rk::sql {

// Removes or disguises the words that would make Outline list something that is no table, or miss one.
// Groups must be matched before, and are afterwards. The statement is then fit only for finding tables.
void hide_misleading_words(Statement& statement);

}  // namespace rk::sql
