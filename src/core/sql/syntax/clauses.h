// Follows which clause the tokens of one group are in, for a reader that walks them from left to right.
#pragma once

#include <cstdint>

#include "core/sql/syntax/operators.h"
#include "core/sql/syntax/statement.h"

namespace rk::sql {

enum class Clause : uint8_t {
  kOther,  // Nothing is known of its grammar, as in most of DDL.
  kWith,
  kInsertTarget,
  kRows,
  kFrom,
  kAssignedColumn,
  // These hold expressions.
  kExpressions,
  kSelectList,
  kJoinCondition,
  kAssignedValue,
};

// Whether a statement can start at the UPDATE or DELETE at `index`. These are also lock modes, events,
// privileges, names, and the actions of MERGE and ON CONFLICT.
bool can_start_change(const Statement& statement, Index index);

struct Clauses {
  bool holds_expressions() const { return current >= Clause::kExpressions; }

  // Takes the token at `index` if it starts a clause or an item of one. `opener` is that of the group.
  // An expression may start right after a token that this takes, if the clause then holds expressions.
  bool follow(const Statement& statement, Index opener, Index index);

  Clause current = Clause::kOther;
  bool is_query = false;
  bool has_own_ends = false;  // WITH, ORDER BY, LIMIT or the like, which would take in a set operation.
  bool has_join = false;
  bool has_update = false;
  bool has_merge = false;
  Precedence loosest_set_operation = Precedence::kOperand;
};

}  // namespace rk::sql
