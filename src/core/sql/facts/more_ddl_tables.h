#pragma once

#include "core/base/buffer.h"
#include "core/sql/syntax/statement.h"

namespace rk::sql {

// The first token of each table that DDL names in a place which find_ddl_tables does not know.
Buffer<Index> more_ddl_tables(const Statement& statement);

}  // namespace rk::sql
