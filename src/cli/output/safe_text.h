// A log holds whatever a client sent. These keep any bytes mere text, and always give valid UTF-8.
#pragma once

#include <string>
#include <string_view>

namespace rk::cli {

// How much of the start is valid.
size_t valid_utf8_size(std::string_view text);
inline bool is_valid_utf8(std::string_view text) { return valid_utf8_size(text) == text.size(); }

// At most `size` bytes, and no part of a character.
std::string_view cut_to(std::string_view text, size_t size);

// One line. Control characters, direction overrides and invalid bytes are spelled out, as in \x1b and \u202e.
std::string for_terminal(std::string_view text);

// With its quotes. It has no <, so it cannot end a <script>, and nothing that a terminal acts on.
std::string json_string(std::string_view text);

// With its quotes. As for_terminal, but tabs and line breaks stay, and a formula gets a character before it.
std::string csv_field(std::string_view text);

// With its quotes. Only what a text value cannot hold is replaced.
std::string verbatim_csv_field(std::string_view text);

}  // namespace rk::cli
