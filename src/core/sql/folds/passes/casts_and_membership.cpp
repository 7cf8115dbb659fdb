// The folds `casts` and `membership`. Both read ahead of where they write, in the same array, and look back
// at what they wrote. So one pass takes the first line to the last:
//
//   a = any(cast(cast($1 as text) as int[]))
//   a = $1
//
// The cases are in test/data/grouping.cases.
#include <algorithm>
#include <initializer_list>
#include <utility>

#include "core/sql/folds/engine/pass.h"
#include "core/sql/rules/value_forms.h"
#include "core/sql/syntax/expressions.h"
#include "core/sql/syntax/operators.h"

namespace rk::sql {
namespace {

using enum Kind;

constexpr const Node& kDiffers = kNewToken<"<>", kOperator>;
constexpr const Node& kIsEqual = kNewToken<"=", kEquals>;

// How far to look back for the start of an operand, to keep the time linear.
constexpr Index kMaxOperandTokens = 100;

// Any word might be a type, but `host $1` among a server's options is no typed literal.
bool starts_literal_type(const Node& node) {
  return is_any(node.kind, kDate, kTime, kTemporalType, kModifiedType)
             ? !node.is("second", "varying")
             : node.kind == kName &&
                   node.is("text", "uuid", "json", "jsonb", "jsonpath", "xml", "bytea", "bool", "boolean",
                           "int", "int2", "int4", "int8", "integer", "smallint", "bigint", "real", "double",
                           "float4", "float8", "money", "inet", "cidr", "macaddr", "point", "box", "polygon",
                           "circle", "tsvector", "tsquery", "regclass", "oid");
}

class ValueFolder {
 public:
  explicit ValueFolder(Workspace& work)
      : s_(work.statement),
        text_end_(work.statement.source().end()),
        casts_(work.folds.has("casts")),
        membership_(work.folds.has("membership")) {}

  bool run() {
    const bool has_cast = s_.has<kCast>();
    const auto landmarks = s_.marked([&](Index from) {
      return s_.marks<kDoubleColon, kCast, kIn, kAny, kAll, kDate, kTime, kTemporalType, kModifiedType>(
                 from) |
             (s_.marks<kName>(from) & s_.marks<kParameter>(from + 1)) | (has_cast ? s_.marks<kAs>(from) : 0);
    });
    for (const Index index : landmarks) {
      if (index < read_) continue;
      copy_up_to(index);
      if (!(membership_ && take_membership()) && casts_) take_cast();
    }
    if (!has_changed_) return false;
    copy_up_to(s_.end());
    s_.end_at(written_);
    return true;
  }

 private:
  void copy_up_to(Index end) {
    if (written_ != read_) {
      s_.interrupt().in_slices(end - read_, [&](Index from, Index to) {
        s_.copy_back(read_ + from, read_ + to, written_ + from);
      });
    }
    written_ += end - std::exchange(read_, end);
  }

  const Node& back(Index distance) const { return s_[written_ - distance]; }
  bool compares(Index distance) const { return back(distance).kind == kEquals || back(distance).is("<>"); }

  bool ends_in(std::initializer_list<Kind> kinds) const {
    Index distance = kinds.size();
    return std::all_of(kinds.begin(), kinds.end(), [&](Kind kind) { return back(distance--).kind == kind; });
  }

  // The index after what `skip` passes over from `index`, or `index`.
  Index after(Index index, bool (*skip)(Lexer&)) const {
    if (index >= s_.end()) return index;
    Lexer lexer({s_[index].text.begin(), text_end_}, s_.interrupt());
    if (!skip(lexer)) return index;
    for (; index < s_.end() && s_[index].text.begin() < lexer.position(); ++index) s_.interrupt().advance();
    return index;
  }

  // Takes back `count` written tokens and goes on reading at `next`.
  bool replace(Index count, std::initializer_list<Node> nodes, Index next) {
    written_ -= count;
    for (const Node& node : nodes) s_.put(written_++, node);
    read_ = next;
    has_changed_ = true;
    return true;
  }

  bool is_in_own_parentheses() const {
    return ends_in({kOpen, kParameter, kClose}) && !takes_parenthesis(back(4).kind);
  }

  bool take_cast() {
    const Node& node = s_[read_];
    if (node.kind == kDoubleColon) {
      const bool is_enclosed = is_in_own_parentheses();
      if (back(1).kind != kParameter && !is_enclosed &&
          !ends_in({kArray, kOpenBracket, kParameter, kCloseBracket}))
        return false;
      const Index end = after(read_ + 1, skip_type);
      return end > read_ + 1 && (is_enclosed ? replace(3, {kNewValue}, end) : replace(0, {}, end));
    }
    if (node.kind == kAs && ends_in({kCast, kOpen, kParameter}) && (back(3).flags & Node::kIsSyntax) == 0) {
      const Index end = after(read_ + 1, skip_type);
      return end > read_ + 1 && s_.kind(end) == kClose && replace(3, {kNewValue}, end + 1);
    }
    if (node.kind == kCast || !starts_typed_literal() || is_cycle_mark()) return false;
    const Index end = after(read_, skip_value);
    return end > read_ && replace(back(1).is("double"), {kNewValue}, end);
  }

  // `cycle a set b to point $1 default point $2` takes no parameters without their types.
  bool is_cycle_mark() const {
    return back(1).kind == kTo ? !back(2).is("similar") : ends_in({kParameter, kDefault});
  }

  bool starts_typed_literal() const {
    const Node& node = s_[read_];
    return is_any(s_.kind(read_ + 1), kParameter, kOpen, kWith, kName, kModifiedType) &&
           !is_any(back(1).kind, kDot, kDoubleColon, kAt, kSet) &&
           (starts_literal_type(node) || (node.is("precision") && back(1).is("double")));
  }

  bool take_membership() {
    const Kind kind = s_.kind(read_);
    if (kind == kIn) return take_list();
    if (kind == kAny || kind == kAll) {
      return (kind == kAny ? back(1).kind == kEquals : back(1).is("<>")) && s_.kind(read_ + 1) == kOpen &&
             take_quantified_value();
    }
    // A list has no casts on its values, so a compared value must lose its own.
    if (kind == kDoubleColon) {
      if (back(1).kind != kParameter || !compares(2)) return false;
      const Index end = after(read_, skip_casts);
      return end > read_ && ends_operand(end) && replace(0, {}, end);
    }
    if (!compares(1) || (kind != kCast && !starts_typed_literal())) return false;
    const Index end = after(read_, skip_value);
    return end > read_ && ends_operand(end) && replace(0, {kNewValue}, end);
  }

  bool ends_operand(Index index) const {
    return !is_operator(s_.kind(index)) && !is_any(s_.kind(index), kOpenBracket, kDot, kAt);
  }

  // Otherwise `a in ($1) = b` would become `a = $1 = b`, which is no SQL.
  bool ends_comparison(Index index) const {
    return s_.kind(index) != kOperatorWord &&
           operator_after_operand(s_, index).precedence < Precedence::kComparison;
  }

  // Whether `=` can stand for the IN after the written tokens before `end`. It cannot in `a = b in (`, nor
  // where IN is no operator: `position(a in (`, `for values in (` and the `when tag in (` of an event
  // trigger.
  bool can_be_compared(Index end) const {
    if (s_[end - 1].is_spelled("values") && s_[end - 2].is("for")) return false;
    if (s_[Statement::kFirst].is("create") && s_[Statement::kFirst + 1].is("event")) return false;
    size_t depth = 0;
    for (Index index = end - 1; s_.kind(index) != kEnd && end - index <= kMaxOperandTokens; --index) {
      const Node& node = s_[index];
      if (is_among<kClose, kCloseBracket, kEndCase>(node.kind)) {
        ++depth;
      } else if (is_among<kOpen, kOpenBracket, kCase>(node.kind)) {
        if (depth-- == 0) return !s_[index - 1].is("position");
      } else if (depth == 0) {
        if (is_among<kComma, kAnd, kOr, kIs, kSelect, kFrom, kWhere, kOn, kWhen, kThen, kElse, kClause, kBy>(
                node.kind))
          return true;
        if (node.is("=", "<>", "<", ">", "<=", ">=")) return (node.flags & Node::kIsSyntax) != 0;
      }
    }
    return true;
  }

  bool take_quantified_value() {
    Index index = read_ + 2;
    if (s_.kind(index) == kArray && s_.kind(index + 1) == kOpenBracket && s_.kind(index + 2) == kParameter) {
      index += 3 + (s_.kind(index + 3) == kCloseBracket);
      if (s_.kind(index) == kDoubleColon) index = after(index + 1, skip_type);
    } else {
      index = after(index, skip_value);
    }
    return index > read_ + 2 && is_any(s_.kind(index), kClose, kEnd) && ends_comparison(index + 1) &&
           replace(0, {kNewValue}, std::min(index + 1, s_.end()));
  }

  // The list may be cut off. A single tuple of values keeps its own parentheses.
  bool take_list() {
    if (s_.kind(read_ + 1) != kOpen) return false;
    const Index item = read_ + 2;
    Index end = item + (s_.kind(item) == kOpen);
    if (s_.kind(end++) != kParameter) return false;
    if (s_.kind(item) == kOpen) {
      for (; s_.kind(end) == kComma && s_.kind(end + 1) == kParameter; end += 2) s_.interrupt().advance();
      if (s_.kind(end++) != kClose) return false;
    }
    const bool is_negated = back(1).kind == kNot;
    if (!is_any(s_.kind(end), kClose, kEnd) || !ends_comparison(end + 1) ||
        !can_be_compared(written_ - is_negated))
      return false;
    written_ -= is_negated;
    s_.put(written_++, is_negated ? kDiffers : kIsEqual);
    read_ = item;
    copy_up_to(end);
    return replace(0, {}, std::min(end + 1, s_.end()));
  }

  Statement& s_;
  const char* text_end_;
  const bool casts_;
  const bool membership_;
  Index read_ = Statement::kFirst;
  Index written_ = Statement::kFirst;
  bool has_changed_ = false;
};

}  // namespace

bool fold_casts_and_membership(Workspace& work) { return ValueFolder(work).run(); }

}  // namespace rk::sql
