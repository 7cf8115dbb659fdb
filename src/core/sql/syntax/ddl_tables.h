#pragma once

#include "core/base/buffer.h"
#include "core/sql/syntax/statement.h"

namespace rk::sql {

// Lists the first token of each table or view that a statement names outside its queries, in the order of the
// text.
void find_ddl_tables(const Statement& statement, Buffer<Index, 16>& names);

}  // namespace rk::sql
