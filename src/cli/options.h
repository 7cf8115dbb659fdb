// What the command line asks for.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace rk::cli {

inline constexpr size_t kDefaultMaxShapes = 20'000;

struct FilterOptions {
  std::optional<std::string> since;
  std::optional<std::string> until;
  std::vector<std::string> databases;
  std::vector<std::string> users;
  std::vector<std::string> applications;
};

struct Options {
  std::string command;
  std::vector<std::string> files;
  std::optional<std::string> prefix;
  std::string encoding;
  std::vector<std::string> folds;
  FilterOptions filter;
  std::string format;  // Empty for the command's default.

  std::optional<size_t> top;
  std::string order = "total";
  std::optional<std::string> baseline;
  bool examples = false;
  size_t max_shapes = kDefaultMaxShapes;

  bool with_file = false;
  bool verbatim = false;

  std::string split = "statements";
};

}  // namespace rk::cli
