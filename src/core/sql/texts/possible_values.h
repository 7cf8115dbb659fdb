// A value without its single quotes reads as a name, and only the server's analysis can tell that it is none:
//
//   update users set pw = "S3cret" where id = $1    ->    update users set pw = ? where id = $1
//
// Tested in test/unit/sql/possible_values_test.cpp.
#pragma once

#include <string>
#include <string_view>

#include "core/base/interrupt.h"

namespace rk::sql {

// `normalized` is a normalized text that the server could parse. Puts a ? for each name that stands where a
// value could. Tables, functions, types, whole items of a select list, columns after their table's name, what
// is summed or counted and what is compared with a constant stay, also where the same name comes again.
std::string without_possible_values(std::string_view normalized, Interrupt& interrupt);

}  // namespace rk::sql
