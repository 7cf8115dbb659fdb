#pragma once

#include <optional>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"

namespace rk::sql {

// The code between the quotes, if the text is one DO statement in PL/pgSQL. Nothing if the code is written
// with backslash escapes or in several parts.
std::optional<Buffer<char>> code_of_do_block(std::string_view statement, Interrupt& interrupt);

}  // namespace rk::sql
