#pragma once

#include <string_view>

#include "core/sql/syntax/statement.h"

namespace rk::sql {

// Whether the tokens from `name` to just before `name_end` look like a table only because the text ends too
// early. `statement` is the last one of `query`.
bool is_cut_word(const Statement& statement, Index name, Index name_end, std::string_view query);

}  // namespace rk::sql
