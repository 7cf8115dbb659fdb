#pragma once

#include <optional>

#include "cli/options.h"

namespace rk::cli {

// Gives nothing if it has answered --help, --version or --generate. Throws UsageError.
std::optional<Options> parse_command_line(int count, const char* const* arguments);

}  // namespace rk::cli
