#pragma once

#include <string_view>

#include "core/base/encoding.h"
#include "core/base/interrupt.h"

namespace rk::similarity {

// The part of `document` with the most characters that occurs again, overlaps included; the leftmost of
// equals, and empty if no character repeats. A few passes over most text, and O(log n) at worst.
std::string_view longest_repeat(std::string_view document, Encoding encoding, Interrupt& interrupt);

}  // namespace rk::similarity
