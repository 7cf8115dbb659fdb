// The folds `casts` and `membership`. Both rewrite in place, and reduce what the rewritten tokens end in.
#include <algorithm>
#include <initializer_list>

#include "core/sql/fold_passes.h"
#include "core/sql/value_forms.h"

namespace rk::sql {
namespace {

using enum Kind;

constexpr Node kValue{"$1", 0, kParameter, 0};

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
  ValueFolder(Statement& statement, Folds folds)
      : s_(statement),
        text_end_(statement[statement.end() - 1].text.end()),
        casts_(folds.has(Fold::kCasts)),
        membership_(folds.has(Fold::kMembership)) {}

  bool run() {
    for (; read_ < s_.end(); s_.interrupt().advance()) {
      if (membership_ && compares(1) && take_compared_value()) continue;
      if (casts_ && take_cast()) continue;
      s_[written_++] = s_[read_++];
      if (membership_ && (back(1).kind == kClose || read_ == s_.end())) reduce_membership();
    }
    if (changed_) s_.finish(written_);
    return changed_;
  }

 private:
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
    for (const Node& node : nodes) s_[written_++] = node;
    read_ = next;
    changed_ = true;
    return true;
  }

  bool is_in_own_parentheses() const {
    const Kind before = back(4).kind;
    return ends_in({kOpen, kParameter, kClose}) && !can_be_name(before) && !is_closer(before) &&
           !is_any(before, kIn, kAny, kAll, kArray, kCast, kJoinSide);
  }

  bool take_cast() {
    const Node& node = s_[read_];
    if (node.kind == kDoubleColon) {
      const bool is_enclosed = is_in_own_parentheses();
      if (back(1).kind != kParameter && !is_enclosed &&
          !ends_in({kArray, kOpenBracket, kParameter, kCloseBracket}))
        return false;
      const Index end = after(read_ + 1, skip_type);
      return end > read_ + 1 && (is_enclosed ? replace(3, {kValue}, end) : replace(0, {}, end));
    }
    if (node.kind == kAs && ends_in({kCast, kOpen, kParameter})) {
      const Index end = after(read_ + 1, skip_type);
      return end > read_ + 1 && s_.kind(end) == kClose && replace(3, {kValue}, end + 1);
    }
    if (!can_be_name(node.kind) || !may_follow_type(s_.kind(read_ + 1)) ||
        is_any(back(1).kind, kDot, kDoubleColon, kAt, kSet) || !starts_literal_type(node)) {
      return false;
    }
    const Index end = after(read_, skip_value);
    return end > read_ && replace(0, {kValue}, end);
  }

  static bool may_follow_type(Kind kind) {
    return is_any(kind, kParameter, kOpen, kWith, kName, kModifiedType);
  }

  // A list has no casts on its values, so the other two spellings must lose theirs.
  bool take_compared_value() {
    const Node& node = s_[read_];
    const Kind following = s_.kind(read_ + 1);
    if (node.kind == kParameter
            ? following != kDoubleColon
            : node.kind != kCast && !(may_follow_type(following) && starts_literal_type(node))) {
      return quantifies(node) && take_quantified_value();
    }
    const Index end = after(read_, skip_value);
    return end > read_ && ends_operand(end) && replace(0, {kValue}, end);
  }

  bool quantifies(const Node& node) const {
    return node.kind == (back(1).kind == kEquals ? kAny : kAll) && s_.kind(read_ + 1) == kOpen;
  }

  bool ends_operand(Index index) const {
    return !is_operator(s_.kind(index)) && !is_any(s_.kind(index), kOpenBracket, kDot, kAt);
  }

  bool take_quantified_value() {
    Index index = read_ + 2;
    if (s_.kind(index) == kArray && s_.kind(index + 1) == kOpenBracket && s_.kind(index + 2) == kParameter) {
      index += 3 + (s_.kind(index + 3) == kCloseBracket);
      if (s_.kind(index) == kDoubleColon) index = after(index + 1, skip_type);
    } else {
      index = after(index, skip_value);
    }
    return index > read_ + 2 && is_any(s_.kind(index), kClose, kEnd) &&
           replace(0, {kValue}, std::min(index + 1, s_.end()));
  }

  void reduce_membership() {
    const Index closers = back(1).kind == kClose;
    Index open = written_ - closers - 2;
    // A single tuple of values keeps its own parentheses.
    const bool is_tuple = closers == 1 && back(2).kind == kClose && back(3).kind == kParameter;
    if (is_tuple) {
      for (open = written_ - 4; s_.kind(open) == kComma && s_.kind(open - 1) == kParameter; open -= 2)
        s_.interrupt().advance();
      if (s_.kind(open--) != kOpen) return;
    } else if (s_.kind(open + 1) != kParameter) {
      return;
    }
    if (s_.kind(open) != kOpen || s_.kind(open - 1) != kIn) return;
    const bool is_negated = s_.kind(open - 2) == kNot;
    const Index item_end = written_ - closers;
    replace(written_ - (open - 1 - is_negated),
            {is_negated ? Node{"<>", 0, kOperator, 0} : Node{"=", 0, kEquals, 0}}, read_);
    for (Index index = open + 1; index < item_end; ++index, s_.interrupt().advance())
      s_[written_++] = s_[index];
  }

  Statement& s_;
  const char* text_end_;
  const bool casts_;
  const bool membership_;
  Index read_ = Statement::kFirst;
  Index written_ = Statement::kFirst;
  bool changed_ = false;
};

}  // namespace

bool fold_casts_and_membership(Statement& statement, Folds folds) {
  return (folds.has(Fold::kCasts) || folds.has(Fold::kMembership)) && statement.may_have(kParameter) &&
         ValueFolder(statement, folds).run();
}

}  // namespace rk::sql
