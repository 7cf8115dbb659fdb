#pragma once

#include "core/base/buffer.h"
#include "core/sql/syntax/statement.h"

namespace rk::sql {

// Finds the words that stand where the grammar wants a name, and gives each the flag Node::kIsName and the
// kind of a plain name. Also sets Node::kIsSyntax. Returns the reserved words among them that are labels or
// types. Needs no matched brackets.
Buffer<Index, 32> mark_keyword_names(Statement& statement);

}  // namespace rk::sql
