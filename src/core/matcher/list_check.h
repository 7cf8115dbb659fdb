#pragma once

#include <string_view>

#include "core/base/interrupt.h"
#include "core/matcher/options.h"

namespace rk::matcher {

// Throws InvalidArgument for the first element that the mode cannot take, and calls it by the noun. Compiling
// refuses none, since matchers that were stored with such elements must open.
void check_list(Needles list, std::string_view noun, const Options& options, Interrupt& interrupt);

}  // namespace rk::matcher
