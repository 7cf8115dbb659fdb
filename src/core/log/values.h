// Where a call has values, apart from the literals that normalizing takes out.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/log/calls/entry.h"

namespace rk::log {

// For the entry of an error.
Validity validity_after(const Entry& error, Interrupt& interrupt);

// With ? for each name that may be a value. Being likely valid vouches only for a text with no such name
// in double quotes.
std::string text_to_show(std::string_view normalized, Validity validity, Interrupt& interrupt);

// As without_values. A name that the server did not find stays if it is still in the query's text to show.
std::optional<std::string> message_to_show(std::string_view message, std::string_view query,
                                           Interrupt& interrupt);

// Empty if the log does not give them.
std::string_view parameters_of(const Entry& call);

}  // namespace rk::log
