#pragma once

#include <cstddef>
#include <string_view>

#include "core/base/interrupt.h"

namespace rk::sql {

// How many values of a statement its normalized text leaves out. The names of cursors, savepoints and
// prepared statements are none.
size_t count_of_values(std::string_view statement, std::string_view normalized, Interrupt& interrupt);

}  // namespace rk::sql
