// Divides a stream of SQL into queries.
#pragma once

#include <functional>
#include <string_view>

#include "cli/input/source.h"

namespace rk::cli {

enum class Split { kStatements, kLines, kNone };

// Gives each query as soon as it is complete. How the input is divided into pieces makes no difference.
// False if the input ends within the rows of a COPY.
bool for_each_query(Source& source, Split split, const std::function<void(std::string_view)>& take);

}  // namespace rk::cli
