#pragma once

#include <cstddef>
#include <string_view>

namespace rk::stats {

// Whether the values of a tag with this key are paths of requests.
bool is_route_key(std::string_view key);

// Some applications tag a query with the path itself and not with its pattern, which would keep values and
// make a source of each:
//
//   /users/42/reset/ann@example.com?token=x    ->    /users/:id/reset/:id
//
// Writes at most `room` bytes, and gives their number.
size_t write_route_pattern(std::string_view route, char* out, size_t room);

}  // namespace rk::stats
