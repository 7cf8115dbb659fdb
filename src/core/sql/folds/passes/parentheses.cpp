// The fold `parentheses`. A pair goes if the loosest operator inside it binds more tightly than the operators
// on both sides of it:
//
//   where (a = $1) and (b = $2 or c) and ((d + e) * f > $3)
//         ^ = binds more tightly than AND: goes
//                      ^ OR is looser than AND: stays
//                                        ^ > against AND: goes, but + is looser than *: stays
//
// Inner pairs are judged first, and the operators of one that goes count for the pair around it. Queries in
// set operations and joins are judged in the same way. Any word that is not understood keeps the pairs that
// touch it. test/integration/test_parentheses.py checks the result against PostgreSQL's parser.
#include <algorithm>

#include "core/sql/folds/engine/pass.h"
#include "core/sql/syntax/clauses.h"
#include "core/sql/syntax/expressions.h"
#include "core/sql/syntax/operators.h"

namespace rk::sql {
namespace {

using enum Kind;

constexpr Precedence kUnknown = Precedence::kUnknown;
constexpr Precedence kBoundary = Precedence::kBoundary;

bool binds_before_neighbours(Precedence inside, Precedence left, Precedence right) {
  if (inside == kUnknown || left == kUnknown || right == kUnknown) return false;
  const bool continues_chain =
      inside == left && is_any(inside, Precedence::kOr, Precedence::kAnd, Precedence::kNot);
  return (inside > left || continues_chain) &&
         (inside > right || (inside == right && groups_to_the_left(inside)));
}

// An open group, or the statement.
struct Level {
  Index opener;
  Index last;
  Clauses clauses = {};
  bool may_be_query = false;  // Without further parentheses.

  // What stands to the left of the group, if it turns out to hold an expression, a query or a join.
  Precedence left_of_expression = kUnknown;
  Precedence left_of_query = kUnknown;
  bool starts_from_item = false;

  // The expression that is being read.
  bool is_operand_due = true;
  Precedence last_operator = kBoundary;
  Precedence loosest = Precedence::kOperand;  // kUnknown once the group is more than one expression.
  Index open_betweens = 0;
  bool has_rich_operator = false;  // AT TIME ZONE, COLLATE, ANY or ALL.
};

class ParenthesisFolder {
 public:
  explicit ParenthesisFolder(Workspace& work) : s_(work.statement) {}

  bool run() {
    levels_.push_back({.opener = Statement::kFirst - 1, .last = s_.end(), .may_be_query = true});
    for (Index index = Statement::kFirst; index < s_.end(); s_.interrupt().advance()) {
      // A group that is never closed just ends.
      for (; index > level().last; s_.interrupt().advance()) levels_.pop_back();
      index = visit(index);
    }
    return has_changed_;
  }

 private:
  Level& level() { return levels_.back(); }

  // Returns the index of the next token to visit.
  Index visit(Index index) {
    if (is_among<kName, kQuotedName, kParameter>(s_.kind(index))) {
      // Most tokens are these, and none is an operator or starts a clause.
      level().is_operand_due = false;
      return s_.after_dotted_name(index);
    }
    if (index == level().last && s_[level().opener].is_closed()) {
      close();
    } else if (is_any(s_.kind(index), kOpen, kOpenBracket, kCase)) {
      open(index);
    } else if (s_.kind(index) == kDot && s_.kind(index + 1) == kStar) {
      return index + 2;
    } else if (const Operator found = operator_at(level(), index); found.precedence != kUnknown) {
      take_operator(found, index);
      return found.end;
    } else if (level().clauses.follow(s_, level().opener, index)) {
      level().open_betweens = 0;
      expect_operand(kBoundary);
    } else {
      take_word(index);
    }
    return index + 1;
  }

  Operator operator_at(const Level& in, Index index) const {
    if (!in.clauses.holds_expressions()) return {};
    if (in.is_operand_due) return operator_before_operand(s_, index);
    if (s_.kind(index) == kAnd && in.open_betweens > 0) return {Precedence::kPattern, index + 1};
    return operator_after_operand(s_, index);
  }

  void take_operator(const Operator& found, Index index) {
    Level& in = level();
    if (found.precedence == Precedence::kPattern) {
      in.open_betweens += s_.kind(index + (s_.kind(index) == kNot)) == kBetween;
      in.open_betweens -= s_.kind(index) == kAnd;
    }
    in.has_rich_operator |= is_any(found.precedence, Precedence::kTimeZone, Precedence::kCollate) ||
                            is_any(s_.kind(found.end), kAny, kAll);
    in.loosest = std::min(in.loosest, found.precedence);
    in.is_operand_due = found.takes != Operator::Takes::kNothing;
    in.last_operator = found.takes == Operator::Takes::kOperand ? found.precedence : kUnknown;
  }

  // After something that no single expression could hold.
  void expect_operand(Precedence left) {
    level().loosest = kUnknown;
    level().is_operand_due = true;
    level().last_operator = left;
  }

  void take_word(Index index) {
    const Kind kind = s_.kind(index);
    const Kind before = s_.kind(index - 1);
    if (kind == kDistinct || (kind == kAll && before == kSelect) || s_[index].is("=>", ":=")) {
      expect_operand(kBoundary);
    } else if (is_part_of_operand(index)) {
      level().is_operand_due = false;
    } else {
      expect_operand(kUnknown);
    }
  }

  // Names after an operand go on with it, as in `double precision` and `filter (...)`.
  bool is_part_of_operand(Index index) const {
    const Kind kind = s_.kind(index);
    if (can_be_name(kind) || is_any(kind, kDot, kStar)) return true;
    if (is_any(kind, kArray, kCast, kAny, kAll, kJoinSide)) return is_opener(s_.kind(index + 1));
    if (kind == kGroup) return s_[index - 1].is("within");
    if (kind == kWith) return s_.kind(index + 1) == kTime;
    return closes_operand(kind) && !is_closer(kind) && kind != kEndCase;
  }

  Precedence left_of_query(const Level& outer, Index opener) const {
    const Index keyword = opener - 1 - is_any(s_.kind(opener - 1), kAll, kDistinct);
    if (s_.kind(keyword) == kSetOperation) return precedence_of_set_operation(s_[keyword]);
    if (opener == outer.opener + 1) return outer.may_be_query ? kBoundary : kUnknown;
    const Clause clause = outer.clauses.current;
    const bool follows_ctes = clause == Clause::kWith && s_.kind(opener - 1) == kClose;
    return follows_ctes || clause == Clause::kInsertTarget ? kBoundary : kUnknown;
  }

  void open(Index opener) {
    const Level& outer = level();
    const Node& before = s_[opener - 1];
    const Clause clause = outer.clauses.current;
    Level inner{opener, s_.last(opener)};
    if (outer.clauses.holds_expressions() || clause == Clause::kRows ||
        (clause == Clause::kFrom && can_be_name(before.kind)))
      inner.clauses.current = Clause::kExpressions;
    if (s_.kind(opener) == kOpen) {
      const bool is_operand = outer.clauses.holds_expressions() && outer.is_operand_due &&
                              !(before.kind == kOn && s_.kind(opener - 2) == kDistinct);
      const bool starts_item = is_any(before.kind, kFrom, kComma) || opener == outer.opener + 1;
      const bool is_from_item =
          clause == Clause::kFrom &&
          (starts_item || before.kind == kJoin || (before.kind == kUsing && !outer.clauses.has_join));
      if (is_from_item) inner.clauses.current = Clause::kFrom;
      if (is_operand) inner.left_of_expression = outer.last_operator;
      inner.left_of_query = left_of_query(outer, opener);
      inner.starts_from_item = is_from_item && starts_item;
      inner.may_be_query = is_operand || is_from_item || inner.left_of_query != kUnknown ||
                           is_any(before.kind, kAny, kAll, kArray) ||
                           (before.kind == kAs && !s_[opener - 2].is("always")) ||
                           before.is("exists", "lateral", "materialized");
    }
    levels_.push_back(inner);
  }

  // Whether the token can only end an expression, whatever that ends in.
  bool ends_expression(const Level& outer, Index index) const {
    const Node& node = s_[index];
    if (is_any(node.kind, kEnd, kComma, kClose, kCloseBracket, kFrom, kAs, kWhere, kWhen, kThen, kElse,
               kEndCase, kGroup, kOrder, kLimit, kFetch, kClause, kSetOperation, kDesc, kUsing, kInto, kJoin,
               kJoinSide, kOn))
      return true;
    if (node.is("do", "cross", "full", "natural", "nulls")) return true;
    // An alias without AS, unless it could go on with a type or a call.
    return outer.clauses.current == Clause::kSelectList && is_any(node.kind, kName, kQuotedName) &&
           !node.is("year", "month", "day", "hour", "minute", "precision", "within", "without", "normalized");
  }

  bool is_spare_around_expression(const Level& inner, const Level& outer) const {
    if (inner.is_operand_due || inner.open_betweens > 0) return false;
    // The grammar allows only plainer expressions as the lower bound of BETWEEN, and in POSITION.
    if (inner.has_rich_operator && (outer.open_betweens > 0 || s_[outer.opener - 1].is("position")))
      return false;
    // Without its pair, `-($1::int)` would lose its sign to the value.
    if (inner.left_of_expression == Precedence::kSign && inner.loosest == Precedence::kCast) return false;
    // The alias in `(a or b) between` would be taken for an operator on b.
    const Node& next = s_[inner.last + 1];
    if ((next.flags & Node::kIsName) != 0 && inner.loosest != Precedence::kOperand &&
        next.is_spelled("and", "or", "not", "is", "in", "between", "like", "ilike", "similar", "escape", "at",
                        "collate", "operator"))
      return false;
    Precedence right = operator_at(outer, inner.last + 1).precedence;
    if (right == kUnknown && ends_expression(outer, inner.last + 1)) right = kBoundary;
    return binds_before_neighbours(inner.loosest, inner.left_of_expression, right);
  }

  bool is_spare_around_query(const Level& inner, const Level& outer) const {
    const Node& next = s_[inner.last + 1];
    if (!is_any(s_.kind(inner.opener + 1), kSelect, kWith, kValues, kTable, kOpen)) return false;
    const bool ends_group = is_any(next.kind, kEnd, kClose);
    if (inner.clauses.has_own_ends)
      return inner.left_of_query == kBoundary && ends_group && !outer.clauses.has_own_ends;
    const Precedence right = next.kind == kSetOperation ? precedence_of_set_operation(next)
                             : ends_group || is_any(next.kind, kOrder, kLimit, kFetch, kClause) ? kBoundary
                                                                                                : kUnknown;
    return binds_before_neighbours(inner.clauses.loosest_set_operation, inner.left_of_query, right);
  }

  // Joins group to the left. With an alias the pair is needed.
  bool is_spare_around_join(const Level& inner) const {
    const Node& next = s_[inner.last + 1];
    return inner.starts_from_item && (is_any(next.kind, kEnd, kComma, kClose, kWhere, kGroup, kOrder, kLimit,
                                             kFetch, kClause, kSetOperation, kJoin, kJoinSide) ||
                                      next.is("cross", "full", "natural"));
  }

  void close() {
    const Level inner = level();
    levels_.pop_back();
    Level& outer = level();
    const bool is_distinct_on = s_.kind(inner.opener - 1) == kOn && s_.kind(inner.opener - 2) == kDistinct;
    if (is_distinct_on) return expect_operand(kBoundary);
    outer.is_operand_due = false;
    if (s_.kind(inner.opener) != kOpen || s_.kind(inner.last) != kClose) return;

    if (inner.clauses.is_query) {
      if (!is_spare_around_query(inner, outer)) return;
      outer.clauses.current = Clause::kOther;
      outer.clauses.is_query = true;
      outer.clauses.has_own_ends |= inner.clauses.has_own_ends;
      outer.clauses.loosest_set_operation =
          std::min(outer.clauses.loosest_set_operation, inner.clauses.loosest_set_operation);
    } else if (inner.clauses.has_join) {
      if (!is_spare_around_join(inner)) return;
      outer.clauses.has_join = true;
    } else {
      if (!is_spare_around_expression(inner, outer)) return;
      outer.loosest = std::min(outer.loosest, inner.loosest);
      outer.has_rich_operator |= inner.has_rich_operator;
    }
    s_.remove(inner.opener, inner.opener + 1);
    s_.remove(inner.last, inner.last + 1);
    has_changed_ = true;
  }

  Statement& s_;
  Buffer<Level, 16> levels_;
  bool has_changed_ = false;
};

}  // namespace

bool fold_parentheses(Workspace& work) {
  // In `grant select (a)` the parentheses hold columns.
  return !work.statement[Statement::kFirst].is("grant", "revoke") && ParenthesisFolder(work).run();
}

}  // namespace rk::sql
