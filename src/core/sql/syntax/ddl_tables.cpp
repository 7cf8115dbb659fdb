// Finds a, b and c in each of these. Tested in test/unit/sql/tables_test.cpp.
//
//   CREATE TABLE a (LIKE b, x int REFERENCES c)
//   ALTER TABLE a SPLIT PARTITION b INTO (PARTITION c DEFAULT)
//   CREATE PUBLICATION p FOR TABLE a WHERE (x > 0), b, TABLES IN SCHEMA s, TABLE c
#include "core/sql/syntax/ddl_tables.h"

namespace rk::sql {
namespace {

using enum Kind;

class DdlTables {
 public:
  DdlTables(const Statement& statement, Buffer<Index, 16>& names)
      : s_(statement), names_(names), command_(explained_definition(statement)) {}

  void find() {
    const Node& head = s_[command_];
    Index index = command_ + 1;
    if (head.is("truncate", "lock", "vacuum", "analyze", "analyse", "cluster", "repack")) {
      if (s_.kind(index) == kOpen) index = s_.after(index);
      while (s_[index].is("table", "full", "freeze", "verbose", "analyze", "analyse")) step(index);
      // CLUSTER some_index ON t, where ON may be cut.
      add_list(head.is("cluster") && s_[index + 1].is("on", "o") ? index + 2 : index);
    } else if (head.is("copy")) {
      add(index + s_[index].is("binary"));
    } else if (head.is("grant", "revoke")) {
      find_in_grant();
    } else if (head.is("create", "alter", "drop", "refresh", "comment", "reindex")) {
      find_in_definition();
    }
  }

 private:
  void step(Index& index) const {
    ++index;
    s_.interrupt().advance();
  }

  // Returns the index after the name.
  Index add(Index index) {
    if (index >= s_.end()) return index;
    if (s_[index].is("concurrently")) ++index;
    if (s_[index].is("if") && s_[index + 1].is("not", "exists")) index += s_[index + 1].is("not") ? 3 : 2;
    if (s_[index].is("only")) ++index;
    if (!can_be_name(s_.kind(index))) return index;
    if (names_.empty() || names_.back() < index) names_.push_back(index);
    return s_.after_dotted_name(index);
  }

  void add_list(Index index, bool is_published = false) {
    for (;; step(index)) {
      if (is_published && s_[index].is("tables") && s_[index + 1].is("in", "i")) return;
      index = add(index);
      if (is_any(s_.kind(index), kStar, kOpen)) index = s_.after(index);
      if (is_published && s_.kind(index) == kWhere && s_.kind(index + 1) == kOpen)
        index = s_.after(index + 1);
      if (s_.kind(index) != kComma) return;
    }
  }

  // Of each item in the parentheses at `open`, the name that follows its first `keywords` tokens. Returns the
  // index after them.
  Index add_items(Index open, Index keywords) {
    if (s_.kind(open) != kOpen) return open;
    add(open + 1 + keywords);
    for (Index index = open + 1; index <= s_.last(open); index = s_.after(index), s_.interrupt().advance()) {
      if (s_.kind(index) == kComma) add(index + 1 + keywords);
    }
    return s_.after(open);
  }

  void find_in_grant() {
    Index index = command_;
    while (index < s_.end() && s_.kind(index) != kOn) step(index);
    const bool is_other_object = can_be_name(s_.kind(index + 1)) &&
                                 (can_be_name(s_.kind(index + 2)) || s_.kind(index + 2) == kParameter);
    if (!is_other_object) add_list(index + 1 + (s_.kind(index + 1) == kTable));
  }

  // Within CREATE TABLE or ALTER TABLE, whether a table's name follows. INHERIT also ends a constraint, so
  // only at the start of an action is it followed by a table.
  bool names_other_table(Index index, Index action) const {
    const Node& node = s_[index];
    const Node& before = s_[index - 1];
    return node.is("references") || (node.kind == kOf && before.is("partition")) ||
           (node.is("partition") && before.is("attach", "detach")) ||
           (node.is("inherit") && s_[command_].is("alter") && index == action + s_[action].is("no")) ||
           (node.is("like") && is_any(before.kind, kOpen, kComma));
  }

  // `index` is the one after the table's name.
  void find_in_table(Index index) {
    if (s_.kind(index) == kStar || (s_.kind(index) == kOpen && s_[index - 1].is("only")))
      index = s_.after(index);
    for (Index action = index; index < s_.end(); step(index)) {
      const Node& node = s_[index];
      if (node.kind == kComma) {
        action = index + 1;
      } else if (names_other_table(index, action)) {
        add(index + 1);
      } else if (node.is("inherits") && s_.kind(index + 1) == kOpen && s_.kind(index - 1) == kClose) {
        index = add_items(index + 1, 0) - 1;
      } else if (node.is("split") && s_[index + 1].is("partition") && !s_[index + 2].is("of", "by")) {
        if (const Index into = add(index + 2); s_.kind(into) == kInto) index = add_items(into + 1, 1) - 1;
      } else if (node.is("merge") && s_[index + 1].is("partitions")) {
        index = add_items(index + 2, 0) - 1;
        if (s_.kind(index + 1) == kInto) add(index + 2);
      }
    }
  }

  void find_in_definition() {
    // The word that names the kind of object comes early: CREATE OR REPLACE TEMP RECURSIVE VIEW.
    Index object = command_ + 1;
    if (s_.kind(object) == kOpen) object = s_.after(object);
    while (s_[object].is("or", "replace", "temp", "temporary", "global", "local", "unlogged", "foreign",
                         "unique", "constraint", "materialized", "recursive", "on")) {
      step(object);
    }
    const Node& type = s_[object];
    if (type.is("table", "view") && s_[command_].is("drop")) {
      add_list(object + 1);
    } else if (type.is("table")) {
      find_in_table(add(object + 1));
    } else if (type.is("view")) {
      add(object + 1);
    } else {
      find_in_other_object(object);
    }
  }

  void find_in_other_object(Index object) {
    const Node& type = s_[object];
    bool on_names_table = type.is("index", "trigger", "policy", "rule");
    const bool is_new_rule = type.is("rule") && s_[command_].is("create");
    const bool from_names_table =
        type.is("statistics") || (type.is("trigger") && s_[object - 1].is("constraint"));
    for (Index index = object + 1; index < s_.end(); s_.interrupt().advance()) {
      const Node& node = s_[index];
      if (on_names_table && node.kind == (is_new_rule ? kTo : kOn)) {
        on_names_table = false;
        add(index + 1);
      } else if (node.kind == kTable && type.is("publication")) {
        add_list(index + 1, true);
      } else if (node.kind == kFrom && from_names_table) {
        add(index + 1);
      } else if (node.is("tables") && type.is("property") && !s_[index - 2].is("drop")) {
        // DROP VERTEX TABLES takes aliases.
        add_items(index + 1, 0);
      }
      // Only a publication has tables in parentheses, after EXCEPT.
      index = type.is("publication") ? index + 1 : s_.after(index);
    }
  }

  const Statement& s_;
  Buffer<Index, 16>& names_;
  const Index command_;
};

}  // namespace

Index explained_definition(const Statement& s) {
  if (!s[Statement::kFirst].is("explain")) return Statement::kFirst;
  Index index = Statement::kFirst + 1;
  if (s.kind(index) == kOpen) index = s.after(index);
  index += s[index].is("analyze", "analyse");
  index += s[index].is("verbose");
  return s[index].is("create", "refresh") ? index : Statement::kFirst;
}

void find_ddl_tables(const Statement& statement, Buffer<Index, 16>& names) {
  DdlTables(statement, names).find();
}

}  // namespace rk::sql
