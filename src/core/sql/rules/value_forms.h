// Types, casts and typed literals in normalized text.
#pragma once

#include "core/sql/lex/lexer.h"

namespace rk::sql {

// Moves past a type name with its modifiers and array bounds. False, with the lexer anywhere, if there is
// none.
bool skip_type(Lexer& lexer);

// Moves past any number of `::type`.
bool skip_casts(Lexer& lexer);

// Moves past `$1`, `date $1`, `cast($1 as date)`, `$1::date`, `($1)::date` or a nest of those.
// False, with the lexer anywhere, if there is none.
bool skip_value(Lexer& lexer);

}  // namespace rk::sql
