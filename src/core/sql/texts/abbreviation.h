#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "core/base/encoding.h"
#include "core/base/interrupt.h"

namespace rk::sql {

// A label of at most `width` characters, on one line. It gives up what tells least about a query first, and
// no more than it must. Takes any bytes, and is no stored format.
std::string abbreviate(std::string_view query, size_t width, Encoding encoding, Interrupt& interrupt);

}  // namespace rk::sql
