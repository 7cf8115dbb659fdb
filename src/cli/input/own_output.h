// Keeps what the program writes apart from what it reads, so that reports can lie among the logs.
#pragma once

#include <string>

#include "cli/options.h"

namespace rk::cli {

// Under whatever names. False unless it is a regular file.
bool is_same_file(const std::string& path, const std::string& other);

// Whether the file starts like a report, or like the output of `entries`.
bool is_own_output(const std::string& path);

// Throws UsageError if -o would replace an input, or any other log.
void protect_inputs(const Options& options);

}  // namespace rk::cli
