#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/output/messages.h"

namespace rk::cli {

// One FILE of the command line.
struct Argument {
  std::string name;
  std::vector<std::string> paths;  // For a folder, the regular files anywhere below it, sorted.
  uint64_t bytes = 0;              // 0 if unknown.
  bool has_failed = false;
};

inline std::string name_of(const std::string& path) { return path == "-" ? "standard input" : path; }

// Links to folders are not followed, and a file that has several names is listed once. The program's own
// reports in a folder are left out.
Argument list_files(const std::string& path, Messages& messages);

}  // namespace rk::cli
