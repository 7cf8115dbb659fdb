#pragma once

#include "core/base/buffer.h"
#include "core/sql/syntax/statement.h"

namespace rk::sql {

// The index of CREATE in `EXPLAIN ANALYZE CREATE TABLE ...`, or of REFRESH. In any other statement, that of
// its first token.
Index explained_definition(const Statement& statement);

// Lists the first token of each table or view that a statement names outside its queries, in the order of the
// text.
void find_ddl_tables(const Statement& statement, Buffer<Index, 16>& names);

}  // namespace rk::sql
