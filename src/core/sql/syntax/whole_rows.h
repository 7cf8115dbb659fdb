#pragma once

#include "core/sql/syntax/outline.h"

namespace rk::sql {

// Sets Node::kMayBeWholeRow on each bare use of a table alias. The server prefers a column of that name, so
// an alias is left alone if the statement shows such a column. Needs the marks of mark_keyword_names.
void mark_whole_rows(Statement& statement, const Outline& outline);

}  // namespace rk::sql
