// With standard_conforming_strings = off, `\'` does not end a string. So such a text has two readings, and
// what is code in one is a value in the other:
//
//   a like 'x' escape '\' and b = 'y'     valid as it stands, so it stays
//   a = 'it\'s' and b = 'y'               valid only with escapes, so it is read with them
//   a = 'C:\' and b = ' y                 cut off in both readings, so it ends after 'C:\'
#pragma once

#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"
#include "core/sql/lex/lexer.h"

namespace rk::sql {

// A text in which the Lexer takes no value for code: `text`, a beginning of it, or a copy in `room` whose
// strings are blank. Takes linear time.
std::string_view settle_backslash_quotes(std::string_view text, Buffer<char>& room, Interrupt& interrupt);

// Whether escapes would end this string elsewhere. `lexer` is the one that gave it.
bool has_two_readings(const Token& string, Lexer lexer);

}  // namespace rk::sql
