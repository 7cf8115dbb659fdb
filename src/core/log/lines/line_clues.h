// Tests for lines that are not as the server wrote them: cut, stripped, or in an envelope that is not known.
#pragma once

#include <optional>
#include <string_view>

#include "core/base/interrupt.h"

namespace rk::log {

// A label within quotes is in a string of some envelope, whose escapes would end up in the query.
bool opens_quote(std::string_view prefix);

// The same, where the input starts within that string.
bool ends_like_json(std::string_view line, Interrupt& interrupt);

// Where indentation was stripped, only SQL tells the next line of a statement from another program's output.
bool belong_together(std::string_view statement, std::string_view line);

// An unknown envelope passes for the start of the prefix. A line that starts the same way, but for its
// digits, and then has a tab, goes on with the message. Gives what follows the tab.
std::optional<std::string_view> after_unknown_envelope(std::string_view line, std::string_view prefix);

}  // namespace rk::log
