// Each function shows in brackets what it hides. Tested in test/unit/sql/tables_test.cpp.
#include "core/sql/facts/misleading_words.h"

namespace rk::sql {
namespace {

using enum Kind;

constexpr Index kCommand = Statement::kFirst;

// No name starts with a reserved word.
void rule_out_as_table(Statement& s, Index index) {
  if (can_be_name(s.kind(index))) s.set_kind(index, kReserved);
}

// Calls visit(index) for each token and group outside brackets.
template <class Visit>
void for_each_outermost(Statement& s, Visit visit) {
  for (Index index = kCommand; index < s.end(); index = s.after(index), s.interrupt().advance()) visit(index);
}

// [EXPLAIN (ANALYZE)] CREATE TABLE IF NOT EXISTS t AS ...
void hide_explain(Statement& s) {
  Index index = kCommand + 1;
  if (s.kind(index) == kOpen) index = s.after(index);
  index += s[index].is("analyze", "analyse");
  index += s[index].is("verbose");
  if (s[index].is("create", "refresh")) s.remove(kCommand, index);
}

// CLUSTER [some_index ON] t, where ON may be cut
void hide_clustered_index(Statement& s) {
  const Index name = kCommand + 1 + s[kCommand + 1].is("verbose");
  if (s[name + 1].is("on", "o")) s.remove(name, name + 2);
}

// CREATE PUBLICATION p FOR TABLE a [WHERE (x > 0)], b, [TABLES] IN SCHEMA s
void hide_in_publication(Statement& s) {
  for_each_outermost(s, [&](Index index) {
    if (s.kind(index) == kWhere && s.kind(index + 1) == kOpen) s.remove(index, s.after(index + 1));
    if (s[index].is("tables") && s[index + 1].is("in", "i")) rule_out_as_table(s, index);
  });
}

// ALTER TABLE t ADD c int NOT NULL NO INHERIT [GENERATED] ...
// A table follows INHERIT only at the start of an action, as in `ALTER TABLE t NO INHERIT parent`.
void hide_after_inherit(Statement& s) {
  Index name = kCommand + 2 + s[kCommand + 1].is("foreign");
  if (s[name].is("if") && s[name + 1].is("exists")) name += 2;
  name += s[name].is("only");
  if (name >= s.end()) return;
  Index action = s.kind(name) == kOpen ? s.after(name) : s.after_dotted_name(name);
  action += s.kind(action) == kStar;
  for_each_outermost(s, [&](Index index) {
    if (s.kind(index) == kComma) action = index + 1;
    if (s[index].is("inherit") && index != action + s[action].is("no")) rule_out_as_table(s, index + 1);
  });
}

// UPDATE t [FOR PORTION OF p FROM d1 TO d2 AS x] SET ...; gives the index after it.
Index hide_portion(Statement& s, Index of) {
  Index end = of + 1;
  for (; !is_among<kEnd, kClose, kSet, kUsing, kWhere, kClause>(s.kind(end)); s.interrupt().advance())
    end = s.after(end);
  s.remove(of - 2, end);
  return end;
}

// UPDATE and DELETE are also lock modes, events, privileges and names of columns.
bool can_start_command(const Statement& s, Index index) {
  const Node& before = s[index - 1];
  const bool follows_search_or_cycle = is_any(s.kind(index - 2), kSet, kUsing) && can_be_name(before.kind);
  return is_any(before.kind, kEnd, kOpen, kClose) || follows_search_or_cycle ||
         (before.kind == kAs && s[kCommand].is("prepare")) ||
         (before.is("do", "also", "instead", "atomic") && s[kCommand].is("create")) ||
         before.is("explain", "analyze", "analyse", "verbose");
}

// LOCK t IN SHARE [UPDATE] EXCLUSIVE MODE; ON CONFLICT (a) DO [UPDATE] S; SELECT t.[delete] FROM t, u
void hide_in_queries(Statement& s) {
  Index hidden_end = kCommand;
  for (const Index index : s.of_kinds<kOf, kUpdate, kFrom>()) {
    s.interrupt().advance();
    if (index < hidden_end) continue;
    if (s.kind(index) == kUpdate) {
      if (!can_start_command(s, index)) s.set_kind(index, kName);
    } else if (s.kind(index) == kFrom) {
      if (s[index - 1].is("delete") && !can_start_command(s, index - 1)) s.remove(index - 1, index);
    } else if (s[index - 1].is("portion") && s[index - 2].is("for")) {
      hidden_end = hide_portion(s, index);
    }
  }
}

}  // namespace

void hide_misleading_words(Statement& s) {
  const Node& command = s[kCommand];
  if (command.is("explain")) {
    hide_explain(s);
  } else if (command.is("cluster")) {
    hide_clustered_index(s);
  } else if (command.is("repack")) {
    // It names its table as CLUSTER does, which Outline knows.
    s.set_text(kCommand, "cluster");
  } else if (command.is("create", "alter") && s[kCommand + 1].is("publication")) {
    hide_in_publication(s);
  } else if (command.is("alter") && s.kind(kCommand + 1) == kDefault) {
    // [ALTER DEFAULT PRIVILEGES REVOKE SELECT ON TABLES FROM some_role]
    s.remove(kCommand, s.end());
  } else if (command.is("alter") && s[kCommand + 1].is("table", "foreign")) {
    hide_after_inherit(s);
  }
  hide_in_queries(s);
  s.compact();
  s.match_groups();
}

}  // namespace rk::sql
