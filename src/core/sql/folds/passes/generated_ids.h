// UUIDs and hexadecimal ids inside names, for the fold `generated`.
#pragma once

#include <string_view>

#include "core/base/buffer.h"

namespace rk::sql {

inline constexpr std::string_view kUuidPattern = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";
inline constexpr size_t kUuidSize = kUuidPattern.size();

// `name`, without quotes, with 0 in the place of each id. The result is in `store`, and is never longer.
std::string_view replace_generated_ids(std::string_view name, Buffer<char, 128>& store, Interrupt& interrupt);

}  // namespace rk::sql
