#pragma once

#include "core/similarity/code/lexer.h"

namespace rk::similarity::code {

// By the first line that only Python, or only the other languages, can have. Names, comments and strings tell
// nothing, so that changing them cannot change the answer. Part of a stored format: see tokens.h.
Syntax syntax_of(std::string_view source, Encoding encoding, Interrupt& interrupt);

}  // namespace rk::similarity::code
