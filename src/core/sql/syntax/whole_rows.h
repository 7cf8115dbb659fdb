#pragma once

#include "core/sql/syntax/outline.h"

namespace rk::sql {

// Sets Node::kIsWholeRow or kMayBeWholeRow on each bare use of a table alias. The server prefers a column of
// that name, so a use gets neither if the statement shows one. Needs the marks of mark_keyword_names.
void mark_whole_rows(Statement& statement, const Outline& outline);

}  // namespace rk::sql
