#include "core/sql/syntax/operators.h"

namespace rk::sql {
namespace {

using Takes = Operator::Takes;

Precedence precedence_of_symbol(const Node& node) {
  if (node.kind == Kind::kEquals) return Precedence::kComparison;
  if (node.is("=>", ":=")) return Precedence::kUnknown;
  if (node.is("<", ">", "<=", ">=", "<>")) return Precedence::kComparison;
  if (node.kind == Kind::kSign) return Precedence::kSum;
  if (node.is("*", "/", "%")) return Precedence::kProduct;
  return node.is("^") ? Precedence::kPower : Precedence::kOtherOperator;
}

// `operator(pg_catalog.+)`
Operator named_operator(const Statement& s, Index index) {
  if (s.kind(index + 1) != Kind::kOpen || !s[index + 1].is_closed()) return {};
  return {Precedence::kOtherOperator, s.after(index + 1)};
}

Operator pattern_operator(const Statement& s, Index index) {
  if (s.kind(index) == Kind::kIn) return {Precedence::kPattern, index + 1, Takes::kListOrName};
  if (s.kind(index) == Kind::kBetween)
    return {Precedence::kPattern, index + 1 + s[index + 1].is("symmetric", "asymmetric")};
  if (s.kind(index) != Kind::kReserved) return {};
  if (s[index].is("like", "ilike")) return {Precedence::kPattern, index + 1};
  if (s[index].is("similar") && s.kind(index + 1) == Kind::kTo) return {Precedence::kPattern, index + 2};
  return {};
}

// What follows IS [NOT]: `null`, `$1 normalized`, `json object with unique keys`.
Index after_tested_property(const Statement& s, Index index) {
  const Node& first = s[index];
  if (first.kind == Kind::kParameter) return index + 1 + s[index + 1].is("normalized");
  if (!can_be_name(first.kind) && !is_any(first.kind, Kind::kNull, Kind::kBoolean)) return index;
  ++index;
  if (!first.is_spelled("json")) return index;
  index += s[index].is("value", "scalar", "array", "object");
  if (s[index].is("with", "without") && s[index + 1].is("unique")) index += 2 + s[index + 2].is("keys");
  return index;
}

}  // namespace

Operator operator_after_operand(const Statement& s, Index index) {
  const Node& node = s[index];
  if (is_operator(node.kind)) return {precedence_of_symbol(node), index + 1};
  switch (node.kind) {
    case Kind::kOr:
      return {Precedence::kOr, index + 1};
    case Kind::kAnd:
      return {Precedence::kAnd, index + 1};
    case Kind::kDoubleColon:
      return {Precedence::kCast, index + 1, Takes::kListOrName};
    case Kind::kIs: {
      const Index word = index + 1 + (s.kind(index + 1) == Kind::kNot);
      if (s.kind(word) == Kind::kDistinct && s.kind(word + 1) == Kind::kFrom)
        return {Precedence::kIs, word + 2};
      const Index end = after_tested_property(s, word);
      return end > word ? Operator{Precedence::kIs, end, Takes::kNothing} : Operator{};
    }
    case Kind::kNiladic:
      return node.is("isnull", "notnull") ? Operator{Precedence::kIs, index + 1, Takes::kNothing}
                                          : Operator{};
    case Kind::kAt:
      if (s[index + 1].is("local")) return {Precedence::kTimeZone, index + 2, Takes::kNothing};
      if (s.kind(index + 1) != Kind::kTime || s.kind(index + 2) != Kind::kZone) return {};
      return {Precedence::kTimeZone, index + 3};
    case Kind::kIntroducer:
      return node.is("escape") ? Operator{Precedence::kEscape, index + 1} : Operator{};
    case Kind::kOperatorWord:
      return named_operator(s, index);
    case Kind::kNot:
      return pattern_operator(s, index + 1);
    default:
      if (node.kind == Kind::kReserved && node.is("collate"))
        return {Precedence::kCollate, index + 1, Takes::kListOrName};
      return pattern_operator(s, index);
  }
}

Operator operator_before_operand(const Statement& s, Index index) {
  const Node& node = s[index];
  if (node.kind == Kind::kNot) return {Precedence::kNot, index + 1};
  if (node.kind == Kind::kSign) return {Precedence::kSign, index + 1};
  if (node.kind == Kind::kOperatorWord) return named_operator(s, index);
  if (is_operator(node.kind) && precedence_of_symbol(node) == Precedence::kOtherOperator)
    return {Precedence::kOtherOperator, index + 1};
  return {};
}

Precedence precedence_of_set_operation(const Node& keyword) {
  return keyword.is("intersect") ? Precedence::kIntersect : Precedence::kUnion;
}

}  // namespace rk::sql
