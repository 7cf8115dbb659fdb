// Takes off compression and archives, which are told by their first bytes and may lie inside one another.
#pragma once

#include <ctime>
#include <functional>
#include <optional>
#include <string>

#include "cli/input/source.h"

namespace rk::cli {

struct Origin {
  std::string name;  // A member of an archive is named like "logs.zip/monday.log".
  time_t modified;
};

struct Visitor {
  // Each plain file. May throw InputError.
  std::function<void(const Origin& origin, Source& contents)> read;
  std::function<void(const std::string& name, const std::string& cause)> fail;
};

// With the descriptor of `source`, an archive is read through its index, which 7z needs.
void unpack(const Origin& origin, Source& source, std::optional<int> descriptor, const Visitor& visitor);

}  // namespace rk::cli
