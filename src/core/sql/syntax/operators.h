// How tightly operators bind, as in PostgreSQL's grammar from 9.5 to 18.
#pragma once

#include <cstdint>

#include "core/sql/syntax/statement.h"

namespace rk::sql {

// From the loosest to the tightest.
enum class Precedence : uint8_t {
  kUnknown,
  kBoundary,  // No operator: the expression starts or ends here, as at a comma.
  kUnion,     // And EXCEPT.
  kIntersect,
  kOr,
  kAnd,
  kNot,
  kIs,
  kComparison,
  kPattern,  // BETWEEN, IN, LIKE, ILIKE and SIMILAR TO.
  kEscape,
  kOtherOperator,
  kSum,
  kProduct,
  kPower,
  kTimeZone,
  kCollate,
  kSign,
  kCast,
  kOperand,  // No operator: one operand alone.
};

// Whether `a op b op c` means `(a op b) op c`. For the others it is a syntax error, or `op` is a prefix.
constexpr bool groups_to_the_left(Precedence precedence) {
  using enum Precedence;
  return !is_any(precedence, kNot, kIs, kComparison, kPattern, kEscape, kSign);
}

struct Operator {
  enum class Takes : uint8_t { kNothing, kOperand, kListOrName };

  Precedence precedence = Precedence::kUnknown;
  Index end = 0;  // The index after its last word.
  Takes takes = Takes::kOperand;
};

// The operator that starts at `index`, where an operand has ended or is due. The precedence is kUnknown if
// there is none. The AND of a BETWEEN is taken for a plain one.
Operator operator_after_operand(const Statement& statement, Index index);
Operator operator_before_operand(const Statement& statement, Index index);

Precedence precedence_of_set_operation(const Node& keyword);

}  // namespace rk::sql
