// One pass over the tokens that matter, with a Level for each open bracket. For
//
//   WITH c AS (SELECT * FROM t) SELECT * FROM c x, f(1), (TABLE u) y
//
// the sources are t (kTable), c (kCte, alias x), f (kFunction), the parenthesis (kGroup, alias y) and u
// (kTable). The scopes start at the two SELECTs and at TABLE.
#include "core/sql/syntax/outline.h"

#include <algorithm>
#include <cassert>

#include "core/sql/syntax/bindings.h"
#include "core/sql/syntax/clauses.h"
#include "core/sql/syntax/ddl_tables.h"

namespace rk::sql {
namespace {

using enum Kind;

class Outliner {
 public:
  Outliner(const Statement& statement, Outline& outline)
      : s_(statement),
        command_(statement[explained_definition(statement)]),
        outline_(outline),
        ctes_(statement.interrupt()) {}

  void run() {
    Buffer<Index, 16> ddl_tables;
    if (!is_any(s_.kind(Statement::kFirst), kSelect, kWith, kVerb, kUpdate)) find_ddl_tables(s_, ddl_tables);
    const Index* ddl_table = ddl_tables.begin();

    levels_.push_back({s_.end() - 1, kNoIndex, 0, 0, kNoIndex});
    const auto add_ddl_tables_before = [&](Index index) {
      for (; ddl_table != ddl_tables.end() && *ddl_table < index; ++ddl_table) {
        outline_.sources.push_back({Source::Type::kTable, *ddl_table, s_.after_dotted_name(*ddl_table),
                                    kNoIndex, kNoIndex, kNoIndex, kNoIndex});
      }
    };
    const bool names_privileges = command_.is("grant", "revoke") ||
                                  (command_.is("alter") && s_.kind(Statement::kFirst + 1) == kDefault);
    if (!names_privileges) {
      for (const Index index : s_.of_kinds<kOpen, kOpenBracket, kCase, kWith, kSelect, kTable, kUpdate, kInto,
                                           kFrom, kUsing, kJoin, kComma, kSetOperation, kWhere, kGroup,
                                           kOrder, kClause, kLimit, kFetch, kWhen, kOn>()) {
        while (index > level().last) close_level();
        add_ddl_tables_before(index);
        if (index >= portion_end_) visit(index);
      }
    }
    add_ddl_tables_before(s_.end());
    while (!levels_.empty()) close_level();
  }

 private:
  enum class Clause : uint8_t { kOther, kWith, kTarget, kFrom };
  enum class Expected : uint8_t { kNothing, kItem, kTarget, kInsertTarget };

  // One for each open group.
  struct Level {
    Index last;
    Index cte_name;  // If the group is the body of a CTE, which only what follows can see.
    Index cte_height;
    Index scope_height;
    Index opener;
    Clause clause = Clause::kOther;
    bool has_query = false;
    bool in_select = false;
  };

  Level& level() { return levels_.back(); }

  void close_scopes(Index height, Index end) {
    for (; open_scopes_.size() > height; open_scopes_.pop_back())
      outline_.scopes[open_scopes_.back()].end = end;
  }

  void close_level() {
    const Level closed = level();
    levels_.pop_back();
    close_scopes(closed.scope_height, closed.last + 1);
    ctes_.pop_to(closed.cte_height);
    if (closed.cte_name != kNoIndex) ctes_.push(s_[closed.cte_name].text, closed.opener);
    s_.interrupt().advance();
  }

  void close_select(Index index) {
    if (std::exchange(level().in_select, false)) close_scopes(open_scopes_.size() - 1, index);
  }

  void open_scope(Index index, Expected expected) {
    close_select(index);
    assert(outline_.scopes.empty() || outline_.scopes.back().begin < index);
    open_scopes_.push_back(outline_.scopes.size());
    outline_.scopes.push_back({index, s_.end(), kNoIndex, kNoIndex});
    level().has_query = true;
    level().in_select = is_any(s_.kind(index), kSelect, kTable);
    level().clause = level().in_select ? Clause::kOther : Clause::kTarget;
    if (expected != Expected::kNothing) expect(index + 1, expected);
  }

  // The parenthesis of `name [(columns)] AS [NOT] [MATERIALIZED] (`, or kNoIndex.
  Index cte_body(Index name) const {
    if (!can_be_name(s_.kind(name))) return kNoIndex;
    Index index = s_.kind(name + 1) == kOpen ? s_.after(name + 1) : name + 1;
    if (s_.kind(index++) != kAs) return kNoIndex;
    index += s_.kind(index) == kNot;
    index += s_[index].is("materialized");
    return s_.kind(index) == kOpen ? index : kNoIndex;
  }

  void begin_with(Index with) {
    const bool is_recursive = s_[with + 1].is("recursive") && cte_body(with + 2) != kNoIndex;
    if (!is_recursive && cte_body(with + 1) == kNoIndex) return;
    level().clause = Clause::kWith;
    if (!is_recursive) return expect_cte(with + 1);
    for (Index index = with + 2; index <= level().last; index = s_.after(index), s_.interrupt().advance()) {
      if (const Index body = cte_body(index); body != kNoIndex) {
        ctes_.push(s_[index].text, body);
      } else if (is_any(s_.kind(index), kSelect, kVerb, kUpdate, kValues, kTable, kWith, kInto)) {
        break;
      }
    }
  }

  void expect_cte(Index name) {
    next_cte_name_ = name;
    next_cte_body_ = cte_body(name);
  }

  Index alias_at(Index index, bool needs_as) const {
    if (s_.kind(index) == kWith && s_[index + 1].is("ordinality")) index += 2;
    if (s_.kind(index) == kStar) ++index;
    if (s_.kind(index) == kAs) return can_be_name(s_.kind(index + 1)) ? index + 1 : kNoIndex;
    return !needs_as && can_be_name(s_.kind(index)) && s_.kind(index) != kSet ? index : kNoIndex;
  }

  // `end` is the index after its name or its parenthesis.
  void add_source(Source source, Index end) {
    source.end = source.alias != kNoIndex ? source.alias + 1 : end;
    assert(source.name >= Statement::kFirst && source.name_end <= s_.end());
    const Index added = outline_.sources.size();
    if (!open_scopes_.empty()) {
      source.scope = open_scopes_.back();
      Scope& scope = outline_.scopes[source.scope];
      (scope.first_source == kNoIndex ? scope.first_source
                                      : outline_.sources[scope.last_source].next_in_scope) = added;
      scope.last_source = added;
    }
    outline_.sources.push_back(source);
  }

  void add_named_source(Index name, Expected expected) {
    Source source{
        Source::Type::kTable, name, s_.after_dotted_name(name), kNoIndex, kNoIndex, kNoIndex, kNoIndex};
    Index end = source.name_end;
    if (s_[name].is("rows") && s_.kind(end) == kFrom) ++end;
    if (expected == Expected::kItem && s_.kind(end) == kOpen) {
      source.type = Source::Type::kFunction;
      end = s_.after(end);
    } else if (expected == Expected::kItem && source.name_end == name + 1) {
      source.body = ctes_.find(s_[name].text);
      if (source.body != kNoIndex) source.type = Source::Type::kCte;
    }
    if (expected != Expected::kInsertTarget || !level().in_select)
      source.alias = alias_at(end, expected == Expected::kInsertTarget);
    add_source(source, end);
  }

  // The index after `for portion of p from $1 to $2 as x`, or `index`.
  Index after_portion(Index index) const {
    if (s_.kind(index) != kClause || !s_[index + 1].is("portion") || s_.kind(index + 2) != kOf) return index;
    for (index += 3; !is_among<kEnd, kClose, kSet, kUsing, kWhere, kClause>(s_.kind(index));
         s_.interrupt().advance())
      index = s_.after(index);
    return index;
  }

  bool starts_update(Index index) const {
    const Index name = index + 1 + s_[index + 1].is("only");
    if (!can_be_name(s_.kind(name)) || !can_start_change(s_, index)) return false;
    if (index == Statement::kFirst) return true;
    const Index end = after_portion(s_.after_dotted_name(name));
    const Index alias = alias_at(end, false);
    const Kind following = s_.kind(alias != kNoIndex ? alias + 1 : end + (s_.kind(end) == kStar));
    return following == kSet || (following == kEnd && s_.kind(name) != kSet);
  }

  void open_level(Index index) {
    const bool is_source = index == next_source_group_;
    if (is_source)
      add_source(
          {Source::Type::kGroup, index, index, alias_at(s_.after(index), false), index, kNoIndex, kNoIndex},
          s_.after(index));
    levels_.push_back({s_.last(index), index == next_cte_body_ ? next_cte_name_ : kNoIndex, ctes_.height(),
                       static_cast<Index>(open_scopes_.size()), index});
    if (!is_source) return;
    // A join in parentheses, unless a query starts next.
    level().clause = Clause::kFrom;
    expect(index + 1, Expected::kItem);
  }

  void visit_into(Index index) {
    if (s_[index - 1].is("insert")) return open_scope(index, Expected::kInsertTarget);
    if (s_[index - 1].is("merge")) return open_scope(index, Expected::kTarget);
    if (level().in_select) expect(index + 1, Expected::kInsertTarget);
  }

  void visit_from(Index index) {
    if (s_[index - 1].is("delete") && can_start_change(s_, index - 1))
      return open_scope(index, Expected::kTarget);
    const bool is_comparison = s_.kind(index - 1) == kDistinct && is_any(s_.kind(index - 2), kIs, kNot);
    const bool is_rows_from = s_[index - 1].is("rows") && level().clause == Clause::kFrom;
    if (!level().has_query || is_comparison || is_rows_from) return;
    level().clause = Clause::kFrom;
    expect(index + 1, Expected::kItem);
  }

  // ONLY, LATERAL, and the TEMP TABLE of SELECT INTO.
  bool is_keyword_before_name(Index index, Expected expected) const {
    if (s_[index].is("only", "lateral")) return true;
    return expected == Expected::kInsertTarget && s_[index].is("temp", "temporary", "unlogged", "table") &&
           levels_.back().in_select && (can_be_name(s_.kind(index + 1)) || s_.kind(index + 1) == kTable);
  }

  void expect(Index index, Expected expected) {
    for (; is_keyword_before_name(index, expected); ++index) s_.interrupt().advance();
    const Kind kind = s_.kind(index);
    if (expected == Expected::kItem && kind == kOpen) {
      next_source_group_ = index;
    } else if (expected == Expected::kItem && kind == kValues && s_.kind(index + 1) == kOpen) {
      level().clause = Clause::kOther;
    } else if (can_be_name(kind)) {
      add_named_source(index, expected);
    }
  }

  void visit(Index index) {
    switch (s_.kind(index)) {
      case kOpen:
      case kOpenBracket:
      case kCase:
        return open_level(index);
      case kWith:
        return begin_with(index);
      case kSelect:
        return open_scope(index, Expected::kNothing);
      case kTable:
        if (is_any(s_.kind(index - 1), kEnd, kOpen, kClose, kSetOperation, kAll, kAs) ||
            (level().has_query && !level().in_select) || command_.is("explain")) {
          open_scope(index, Expected::kItem);
        }
        return;
      case kUpdate:
        if (starts_update(index)) open_scope(index, Expected::kTarget);
        return;
      case kInto:
        return visit_into(index);
      case kFrom:
        return visit_from(index);
      case kUsing:
        if (level().clause != Clause::kTarget) return;
        level().clause = Clause::kFrom;
        [[fallthrough]];
      case kJoin:
        return expect(index + 1, Expected::kItem);
      case kComma:
        if (level().clause == Clause::kFrom) expect(index + 1, Expected::kItem);
        if (level().clause == Clause::kWith) expect_cte(index + 1);
        return;
      case kClause:
        portion_end_ = after_portion(index);
        if (portion_end_ == index) level().clause = Clause::kOther;
        return;
      case kSetOperation:
        close_select(index);
        [[fallthrough]];
      case kWhere:
      case kGroup:
      case kOrder:
      case kLimit:
      case kFetch:
      case kWhen:
        level().clause = Clause::kOther;
        return;
      case kOn:
        if (s_[index + 1].is("conflict") && s_.kind(index + 2) != kDot) {
          level().clause = Clause::kOther;
        }
        return;
      default:
        return;
    }
  }

  const Statement& s_;
  const Node& command_;
  Outline& outline_;
  Bindings ctes_;  // To the parenthesis of the body.
  Buffer<Level, 16> levels_;
  Buffer<Index, 16> open_scopes_;
  Index portion_end_ = 0;  // The FROM of a portion lists no tables.
  Index next_source_group_ = kNoIndex;
  Index next_cte_name_ = kNoIndex;
  Index next_cte_body_ = kNoIndex;
};

}  // namespace

Outline::Outline(const Statement& statement) { Outliner(statement, *this).run(); }

Index Outline::scope_in(const Statement& statement, Index body) const {
  if (body == kNoIndex) return kNoIndex;
  const Scope* found =
      std::ranges::partition_point(scopes, [&](const Scope& scope) { return scope.begin < body; });
  return found != scopes.end() && found->begin <= statement.last(body) ? found - scopes.begin() : kNoIndex;
}

}  // namespace rk::sql
