// Finds the query inside PREPARE, EXPLAIN, DECLARE, CREATE TABLE AS and COPY (...), as it was written:
//
//   EXPLAIN (COSTS OFF) CREATE TABLE t AS SELECT 1 WITH NO DATA
//                                        ^^^^^^^^^^
// Tested by test/unit/sql/wrapped_query_test.cpp.
#pragma once

#include <string_view>

#include "core/base/interrupt.h"

namespace rk::sql {

// `statement` is one statement. Gives all of it if it starts like none of those commands, and an empty text
// if it does but holds no query, as `COPY t TO STDOUT` and `CREATE VIEW` do.
std::string_view wrapped_query(std::string_view statement, Interrupt& interrupt);

}  // namespace rk::sql
