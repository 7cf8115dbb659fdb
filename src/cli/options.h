// What the command line asks for.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rk::cli {

inline constexpr size_t kDefaultMaxShapes = 20'000;

struct NameFilter {
  std::vector<std::string> only;  // Empty for all.
  std::vector<std::string> excluded;

  bool is_set() const { return !only.empty() || !excluded.empty(); }
  bool passes(std::string_view name) const {
    return (only.empty() || std::ranges::count(only, name) > 0) && std::ranges::count(excluded, name) == 0;
  }
};

struct FilterOptions {
  std::optional<std::string> since;
  std::optional<std::string> until;
  NameFilter databases;
  NameFilter users;
  NameFilter applications;
};

struct Options {
  std::string command;
  std::vector<std::string> files;
  std::optional<std::string> prefix;
  std::string line_field;
  std::string encoding;
  std::optional<std::string> zone;
  std::vector<std::string> folds;
  FilterOptions filter;
  std::string format;  // Empty for the command's default.
  std::optional<std::string> output;

  std::optional<size_t> top;
  std::string order = "total";
  std::optional<std::string> baseline;
  bool examples = false;
  std::vector<std::string> tags;
  size_t max_shapes = kDefaultMaxShapes;

  std::vector<std::string> connections;
  std::string period = "60s";

  bool with_file = false;
  bool verbatim = false;

  std::string split = "statements";
};

}  // namespace rk::cli
