// One walk from left to right, which knows the clause that it is in and whether a name or operand is due.
// Where one is due, any word is a name unless it starts a form of its own, such as `values (`. Elsewhere a
// word is a keyword, unless it is an alias:
//
//   select over, f(a) over w, b at from values set where between between $1 and $2
//   due:   ^     ^ ^       ^  ^         ^                ^               ^      ^
//   alias:                      ^              ^
//
// Where the grammar is not known, as in most of DDL, nothing is marked.
#include "core/sql/syntax/keyword_names.h"

#include <utility>

#include "core/sql/lex/keywords.h"
#include "core/sql/syntax/clauses.h"
#include "core/sql/syntax/expressions.h"
#include "core/sql/syntax/operators.h"
#include "core/sql/syntax/token_cursor.h"

namespace rk::sql {
namespace {

using enum Kind;

enum class Place : uint8_t {
  kUnknown,  // A command may start here.
  kWith,
  kTarget,  // Of INSERT, UPDATE or SELECT INTO.
  kFrom,
  kLocking,
  // These hold expressions.
  kExpressions,
  kDefinedValue,  // After SET DEFAULT or RETURN.
  kAssignedColumn,
  kAssignedValue,
  kSelectList,
  kJoinCondition,
};

constexpr Place place_after_comma(Place place) {
  return place == Place::kJoinCondition   ? Place::kFrom
         : place == Place::kDefinedValue  ? Place::kUnknown
         : place == Place::kAssignedValue ? Place::kAssignedColumn
                                          : place;
}

// An open bracket or CASE, or the statement.
struct Level {
  Place place = Place::kUnknown;
  bool is_due = false;
  bool is_case = false;
  bool has_command = false;  // So FROM lists tables, and does not part the arguments of SUBSTRING.
  bool is_insert = false;
  bool lists_keys = false;
  Index open_joins = 0;  // That wait for ON or USING.
};

// The reserved words that can name a function, an argument or a type.
bool can_name_function(const Node& word) {
  return word.is("authorization", "binary", "collation", "concurrently", "cross", "current_schema", "freeze",
                 "full", "ilike", "inner", "is", "isnull", "join", "left", "like", "natural", "notnull",
                 "outer", "overlaps", "right", "similar", "tablesample", "verbose");
}

bool needs_as_to_be_label(const Node& word) {
  return word.is("array", "as", "char", "character", "create", "day", "except", "fetch", "filter", "for",
                 "from", "grant", "group", "having", "hour", "intersect", "into", "isnull", "limit", "minute",
                 "month", "notnull", "offset", "on", "order", "over", "overlaps", "precision", "returning",
                 "second", "to", "union", "varying", "where", "window", "with", "within", "without", "year");
}

// Each method named take_ gets the index of a token, and returns that of the next one to take.
class NameFinder {
 public:
  explicit NameFinder(Statement& statement) : s_(statement) {}

  Buffer<Index, 32> run() {
    levels_.push_back({});
    for (Index index = Statement::kFirst; index < s_.end(); s_.interrupt().advance()) index = take(index);
    return std::move(unquoted_);
  }

 private:
  Level& level() { return levels_.back(); }
  bool holds_expressions() { return level().place >= Place::kExpressions; }

  Index go_on(Index next, bool is_due) {
    level().is_due = is_due;
    return next;
  }

  Index enter(Place place, Index next, bool is_due = true) {
    level().place = place;
    return go_on(next, is_due);
  }

  Index enter_command(Place place, Index next) {
    level().has_command = true;
    return enter(place, next);
  }

  Index take(Index index) {
    const Kind kind = s_.kind(index);
    if (!is_word(kind) && kind != kQuotedName) return take_symbol(index);
    if (s_.kind(index - 1) == kDot || (level().is_due && is_name_where_due(index))) return take_name(index);
    if ((level().place == Place::kSelectList && is_label(index)) ||
        (s_.kind(index - 1) == kDoubleColon && can_name_function(s_[index]))) {
      if (is_reserved(kind_of_word(s_[index].text))) unquoted_.push_back(index);
      return take_name(index);
    }
    if (is_reserved(kind)) return take_reserved(index);
    if (holds_expressions()) return level().is_due ? take_operand_form(index) : take_after_operand(index);
    return take_outside_expression(index);
  }

  Index take_name(Index index) {
    if (s_.kind(index) != kQuotedName) s_.set_kind(index, kName);
    s_.set_flag(index, Node::kIsName);
    // Most names are `t.a`, and taking both parts at once saves two rounds.
    if (s_.kind(index + 1) == kDot && is_any(s_.kind(index + 2), kName, kQuotedName))
      s_.set_flag(index += 2, Node::kIsName);
    return go_on(index + 1, false);
  }

  bool is_name_where_due(Index index) {
    const Node& word = s_[index];
    const Kind next = s_.kind(index + 1);
    if (is_reserved(word.kind))
      return (next == kOpen || s_[index + 1].is("=>", ":=")) && can_name_function(word);
    switch (level().place) {
      case Place::kUnknown:
        return false;
      case Place::kWith:
        return !(word.is("recursive") && s_.kind(index - 1) == kWith && can_be_name(next));
      case Place::kTarget:
        return !(s_.kind(index - 1) == kInto && word.is("temp", "temporary", "unlogged", "local", "global") &&
                 s_.kind(index - 2) != kVerb && (can_be_name(next) || next == kTable));
      case Place::kFrom:
        return !(word.kind == kValues && next == kOpen) && !(word.is("rows") && next == kFrom);
      case Place::kLocking:
        return true;
      default:
        return !starts_operand_form(index);
    }
  }

  // `exists (`, `date $1` and the like.
  bool starts_operand_form(Index index) const {
    const Node& word = s_[index];
    const Kind next = s_.kind(index + 1);
    if (next == kOpen && (is_any(word.kind, kOperatorWord, kRollup) || is_column_word(word.text)))
      return true;
    return (next == kParameter || is_word(next)) && after_value(s_, index) > index;
  }

  Index take_operand_form(Index index) {
    if (s_.kind(index + 1) == kOpen) return go_on(index + 1, s_.kind(index) == kOperatorWord);
    return go_on(after_value(s_, index), false);
  }

  bool is_label(Index index) {
    if (s_.kind(index - 1) == kAs) return true;
    return !level().is_due && can_follow_select_item(s_.kind(index + 1)) && !needs_as_to_be_label(s_[index]);
  }

  Index take_after_operand(Index index) {
    const Node& word = s_[index];
    if (word.kind == kAt && s_[index + 1].is("local")) return index + 2;
    if (word.kind == kAt && s_.kind(index + 1) == kTime && s_.kind(index + 2) == kZone)
      return go_on(index + 3, true);
    if (word.is("passing") && s_.kind(index + 1) == kBy) return index + 2;
    if (word.kind == kBetween && s_.kind(index - 1) == kFrameUnit) return take_frame_bound(index + 1);
    const bool is_due = is_any(word.kind, kBetween, kBy, kOver, kOperatorWord) ||
                        word.is("escape", "passing", "value", "ref");
    return go_on(index + 1, is_due);
  }

  // In `rows between unbounded preceding and current row`, no word is a name.
  Index take_frame_bound(Index index) {
    const bool is_keywords =
        s_[index].is("unbounded", "current") && s_[index + 1].is("preceding", "following", "row");
    return go_on(is_keywords ? index + 2 : index, !is_keywords);
  }

  Index take_outside_expression(Index index) {
    const Node& word = s_[index];
    const bool opens_rows = word.kind == kValues && s_.kind(index + 1) == kOpen;
    switch (level().place) {
      case Place::kFrom:
        if (level().is_due) return opens_rows ? enter(Place::kExpressions, index + 1, false) : index + 2;
        return s_.kind(index - 1) == kWith ? index + 1 : take_name(index);
      case Place::kTarget:
        if (level().is_due) return index + 1 + s_[index].is("local", "global");
        if (s_.kind(index - 1) == kAs) return take_name(index);
        if (word.kind == kSet) return enter(Place::kAssignedColumn, index + 1);
        if (!level().is_insert) return take_name(index);
        break;
      case Place::kLocking:
        return go_on(index + 1, word.kind == kOf);
      case Place::kWith:
        if (level().is_due || word.is("by", "cycle", "set")) return go_on(index + 1, true);
        break;
      default:
        break;
    }
    return opens_rows ? enter(Place::kExpressions, index + 1, false) : take_command(index);
  }

  Index take_command(Index index) {
    const Node& word = s_[index];
    const Node& before = s_[index - 1];
    const Kind next = s_.kind(index + 1);
    if (word.is("insert") && (next == kInto || before.kind == kThen)) {
      level().is_insert = true;
      return next == kInto ? enter_command(Place::kTarget, index + 2)
                           : enter(Place::kTarget, index + 1, false);
    }
    if ((word.is("merge") && next == kInto) || (word.is("delete") && next == kFrom))
      return enter_command(Place::kFrom, index + 2);
    if (word.kind == kUpdate) {
      if (level().has_command && next == kSet && before.is("do", "then"))
        return enter(Place::kAssignedColumn, index + 2);
      if (level().place == Place::kWith || can_start_change(s_, index)) {
        level().is_insert = false;
        return enter_command(Place::kTarget, index + 1);
      }
    }
    if (index == Statement::kFirst && word.is("call")) return enter(Place::kExpressions, index + 1);
    if (word.kind == kSet && next == kDefault && s_.kind(index - 2) != kOn)
      return enter(Place::kDefinedValue, index + 2);
    if (word.is("return") && levels_.size() == 1 && defines_routine())
      return enter(Place::kDefinedValue, index + 1);
    return go_on(index + 1, false);
  }

  bool defines_routine() const {
    constexpr Index kObject = Statement::kFirst + 1;
    return s_.kind(s_.kind(kObject) == kOr ? kObject + 2 : kObject) == kRoutine;
  }

  Index take_reserved(Index index) {
    const Node& word = s_[index];
    const Index next = index + 1;
    Level& in = level();
    switch (word.kind) {
      case kSelect:
        return enter_command(Place::kSelectList, next);
      case kWith:
        return starts_ctes(index) ? enter(Place::kWith, next) : go_on(next, false);
      case kTable:
        if (in.place == Place::kTarget && in.is_due) return next;
        return starts_table_command(index) ? enter_command(Place::kFrom, next) : go_on(next, false);
      case kInto:
        if (in.place != Place::kSelectList) return go_on(next, false);
        return enter(Place::kTarget, next);
      case kFrom:
        return in.has_command ? enter(Place::kFrom, next) : go_on(next, holds_expressions());
      case kJoin:
        in.open_joins += !s_[index - 1].is("cross", "natural") && !s_[index - 2].is("natural");
        return enter(Place::kFrom, next);
      case kOn:
        return take_on(index);
      case kUsing:
        if (in.open_joins > 0) --in.open_joins;
        return in.place == Place::kJoinCondition ? enter(Place::kFrom, next)
                                                 : go_on(next, is_any(in.place, Place::kFrom, Place::kWith));
      case kWhere:
      case kLimit:
        return enter(Place::kExpressions, next);
      case kGroup:
      case kOrder:
        return s_.kind(next) == kBy ? enter(Place::kExpressions, next + 1) : go_on(next, false);
      case kClause:
        if (word.is("returning")) return enter(in.has_command ? Place::kSelectList : Place::kUnknown, next);
        if (s_[index - 1].is("collation")) {
          // `collation for (a)` is a call, and starts no clause.
          s_.set_kind(index, kName);
          return go_on(next, false);
        }
        if (word.is("for"))
          return in.has_command ? enter(Place::kLocking, next, false) : go_on(next, holds_expressions());
        return enter(Place::kExpressions, next);
      case kFetch:
      case kSetOperation:
        return enter(Place::kUnknown, next, false);
      case kCase:
        levels_.push_back({.place = Place::kExpressions, .is_due = true, .is_case = true});
        return next;
      case kEndCase:
        if (in.is_case) levels_.pop_back();
        return go_on(next, false);
      case kWhen:
      case kThen:
        return in.is_case ? go_on(next, true) : enter(Place::kUnknown, next, false);
      case kAnd:
        if (is_and_of_frame(s_, index)) return take_frame_bound(next);
        // WHEN MATCHED AND
        return in.has_command && in.place == Place::kUnknown ? enter(Place::kExpressions, next)
                                                             : go_on(next, holds_expressions());
      case kCast:
        if (in.place == Place::kFrom || starts_key(index)) s_.set_flag(index, Node::kIsSyntax);
        return go_on(next, false);
      case kIs:
        return take_is(index);
      case kAs:
        return go_on(next, false);
      default:
        return take_other_reserved(index);
    }
  }

  Index take_other_reserved(Index index) {
    const Node& word = s_[index];
    if (word.is("do")) return enter(Place::kUnknown, index + 1, false);
    // These leave an operand as due as it was.
    if (is_any(word.kind, kNot, kAll, kDistinct) || word.is("only", "lateral")) return index + 1;
    const bool takes_operand = is_any(word.kind, kOr, kElse, kIn, kDefault) ||
                               (word.kind == kTo && s_[index - 1].is("similar")) ||
                               word.is("like", "ilike", "similar", "collate", "symmetric", "asymmetric",
                                       "variadic", "both", "leading", "trailing", "placing");
    return go_on(index + 1, takes_operand && holds_expressions());
  }

  // Of an index, a partitioning or statistics, where a cast can stand but a parameter cannot.
  bool starts_key(Index index) const {
    if (levels_.size() == 1) return s_[Statement::kFirst + 1].is("statistics");
    return is_any(s_.kind(index - 1), kOpen, kComma) && levels_.back().lists_keys;
  }

  bool opens_keys(Index opener) const {
    const Node& object = s_[Statement::kFirst + 1];
    return s_[opener - 1].is("conflict") ||
           (levels_.back().place == Place::kUnknown &&
            (s_[opener - 2].is("by", "using") || (levels_.size() == 1 && object.is("index", "unique"))));
  }

  // `with c as (` or `with c (a) as`, and not `with time zone` or `with no data`.
  bool starts_ctes(Index with) const {
    const Index name = with + 1 + (s_[with + 1].is("recursive") && can_be_name(s_.kind(with + 2)));
    return can_be_name(s_.kind(name)) && is_any(s_.kind(name + 1), kAs, kOpen) &&
           (levels_.back().place != Place::kFrom || s_.kind(with - 1) == kOpen);
  }

  bool starts_table_command(Index index) const {
    return is_any(s_.kind(index - 1), kEnd, kOpen, kClose, kSetOperation, kAll, kAs) ||
           levels_.back().place == Place::kTarget;
  }

  Index take_on(Index index) {
    Level& in = level();
    if (s_.kind(index - 1) == kDistinct && in.is_due) return index + 1;
    if (in.open_joins > 0) {
      --in.open_joins;
    } else if (in.is_insert || in.place != Place::kFrom) {
      return enter(Place::kUnknown, index + 1, false);
    }
    return enter(Place::kJoinCondition, index + 1);
  }

  Index take_is(Index index) {
    const Operator test = operator_after_operand(s_, index);
    if (test.precedence == Precedence::kUnknown) return go_on(index + 1, false);
    return go_on(test.end, test.takes != Operator::Takes::kNothing && holds_expressions());
  }

  Index take_symbol(Index index) {
    const Kind kind = s_.kind(index);
    Level& in = level();
    if (is_opener(kind)) return take_opener(index);
    if (is_closer(kind)) {
      for (; levels_.size() > 1 && level().is_case; s_.interrupt().advance()) levels_.pop_back();
      if (levels_.size() > 1) levels_.pop_back();
      return index + 1;
    }
    if (kind == kDoubleColon) return go_on(after_type(s_, index + 1), false);
    if (kind == kComma) return enter(place_after_comma(in.place), index + 1, in.place != Place::kTarget);
    if (kind == kEquals && in.place == Place::kAssignedColumn) {
      s_.set_flag(index, Node::kIsSyntax);
      return enter(Place::kAssignedValue, index + 1);
    }
    if (kind == kStar && (in.is_due || s_.kind(index - 1) == kDot)) return go_on(index + 1, false);
    return go_on(index + 1, holds_expressions() && (is_operator(kind) || kind == kColon));
  }

  Place place_within(Index opener) {
    const Node& before = s_[opener - 1];
    switch (level().place) {
      case Place::kUnknown:
        return before.is("check", "using", "when", "default", "conflict", "first", "next") ||
                       level().lists_keys || (before.kind == kAs && s_[opener - 2].is("always"))
                   ? Place::kExpressions
                   : Place::kUnknown;
      case Place::kWith:
        return (before.flags & Node::kIsName) != 0 ? Place::kExpressions : Place::kUnknown;
      case Place::kFrom:
        return level().is_due ? Place::kFrom : Place::kExpressions;
      default:
        return Place::kExpressions;
    }
  }

  Index take_opener(Index index) {
    const Node& before = s_[index - 1];
    // A window starts with keywords: `over (rows between`.
    const bool is_window = before.kind == kOver || (before.kind == kAs && holds_expressions());
    const Level inner{.place = place_within(index), .is_due = !is_window, .lists_keys = opens_keys(index)};
    level().is_due = level().is_due && (before.kind == kOperatorWord ||
                                        (before.kind == kOn && s_.kind(index - 2) == kDistinct));
    levels_.push_back(inner);
    return index + 1 + (takes_xml_option(before) && s_.kind(index + 1) == kIntroducer);
  }

  Statement& s_;
  Buffer<Level, 16> levels_;
  Buffer<Index, 32> unquoted_;
};

}  // namespace

Buffer<Index, 32> mark_keyword_names(Statement& statement) { return NameFinder(statement).run(); }

}  // namespace rk::sql
