#pragma once

#include <string_view>

#include "core/base/interrupt.h"

namespace rk::search {

bool is_ascii(std::string_view text, Interrupt& interrupt);

// Writes the text in lower case to `lowered`, which has room for it or is null. Gives up, returning false, if
// the text is not all ASCII.
bool lower_ascii(std::string_view text, char* lowered, Interrupt& interrupt);

}  // namespace rk::search
