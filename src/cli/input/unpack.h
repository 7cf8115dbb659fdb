// Takes off compression and archives, which are told by their first bytes and may lie inside one another.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "cli/input/source.h"

namespace rk::cli {

struct Visitor {
  // Each plain file. A member is named like "logs.zip/monday.log". May throw InputError.
  std::function<void(const std::string& name, Source& contents)> read;
  std::function<void(const std::string& name, const std::string& cause)> fail;
};

// With the descriptor of `source`, an archive is read through its index, which 7z needs.
void unpack(const std::string& name, Source& source, std::optional<int> descriptor, const Visitor& visitor);

}  // namespace rk::cli
