// Finds a, b and c in `CREATE TABLE a (LIKE b, x int REFERENCES c)`.
//
// The folds `schemas` and `aliases` rest on this, so what it finds is frozen, mistakes included
// (test/unit/released_outputs_test.cpp). src/core/sql/facts corrects it for rk_tables.
#include "core/sql/syntax/ddl_tables.h"

namespace rk::sql {
namespace {

class DdlTables {
 public:
  DdlTables(const Statement& statement, Buffer<Index, 16>& names) : s_(statement), names_(names) {}

  void find() {
    const Node& head = s_[Statement::kFirst];
    Index index = Statement::kFirst + 1;
    if (head.is("truncate", "lock", "vacuum", "analyze", "analyse", "cluster")) {
      if (s_.kind(index) == Kind::kOpen) index = s_.after(index);
      while (s_[index].is("table", "full", "freeze", "verbose", "analyze", "analyse")) step(index);
      add_list(index);
    } else if (head.is("copy")) {
      add(index + s_[index].is("binary"));
    } else if (head.is("grant", "revoke")) {
      find_in_grant();
    } else if (head.is("create", "alter", "drop", "refresh", "comment", "reindex")) {
      find_in_definition(head.is("drop"));
    }
  }

 private:
  void step(Index& index) const {
    ++index;
    s_.interrupt().advance();
  }

  // Returns the index after the name.
  Index add(Index index) {
    if (s_[index].is("concurrently")) ++index;
    if (s_[index].is("if") && s_[index + 1].is("not", "exists")) index += s_[index + 1].is("not") ? 3 : 2;
    if (s_[index].is("only")) ++index;
    if (!can_be_name(s_.kind(index))) return index;
    if (names_.empty() || names_.back() < index) names_.push_back(index);
    return s_.after_dotted_name(index);
  }

  void add_list(Index index) {
    for (;; step(index)) {
      index = add(index);
      if (is_any(s_.kind(index), Kind::kStar, Kind::kOpen)) index = s_.after(index);
      if (s_.kind(index) != Kind::kComma) return;
    }
  }

  void find_in_grant() {
    Index index = Statement::kFirst;
    while (index < s_.end() && s_.kind(index) != Kind::kOn) step(index);
    const bool is_other_object = can_be_name(s_.kind(index + 1)) &&
                                 (can_be_name(s_.kind(index + 2)) || s_.kind(index + 2) == Kind::kParameter);
    if (!is_other_object) {
      add_list(index + 1 + (s_.kind(index + 1) == Kind::kTable));
    }
  }

  // Within CREATE TABLE or ALTER TABLE, whether a table's name follows.
  bool names_other_table(Index index) const {
    const Node& node = s_[index];
    const Node& before = s_[index - 1];
    return node.is("references") || (node.kind == Kind::kOf && before.is("partition")) ||
           (node.is("partition") && before.is("attach", "detach")) ||
           (node.is("inherit") && s_[Statement::kFirst].is("alter") &&
            !before.is("add", "column", "alter")) ||
           (node.is("like") && is_any(before.kind, Kind::kOpen, Kind::kComma));
  }

  void find_in_definition(bool is_drop) {
    // The word that names the kind of object comes early: CREATE OR REPLACE TEMP RECURSIVE VIEW.
    Index object = Statement::kFirst + 1;
    if (s_.kind(object) == Kind::kOpen) object = s_.after(object);
    while (s_[object].is("or", "replace", "temp", "temporary", "global", "local", "unlogged", "foreign",
                         "unique", "constraint", "materialized", "recursive", "on")) {
      step(object);
    }
    const Node& type = s_[object];
    if (type.is("table", "view")) is_drop ? add_list(object + 1) : static_cast<void>(add(object + 1));

    bool on_names_table = type.is("index", "trigger", "policy", "rule");
    const bool is_new_rule = type.is("rule") && s_[Statement::kFirst].is("create");
    for (Index index = object + 1; index < s_.end(); step(index)) {
      const Node& node = s_[index];
      const Node& before = s_[index - 1];
      if (on_names_table && node.kind == (is_new_rule ? Kind::kTo : Kind::kOn)) {
        on_names_table = false;
        add(index + 1);
      } else if (node.kind == Kind::kTable && type.is("publication")) {
        add_list(index + 1);
      } else if (type.is("table") ? names_other_table(index)
                                  : node.kind == Kind::kFrom && type.is("statistics")) {
        add(index + 1);
      } else if (type.is("table") && node.is("inherits") && s_.kind(index + 1) == Kind::kOpen &&
                 before.kind == Kind::kClose) {
        add_list(index + 2);
        index = s_.last(index + 1);
      }
    }
  }

  const Statement& s_;
  Buffer<Index, 16>& names_;
};

}  // namespace

void find_ddl_tables(const Statement& statement, Buffer<Index, 16>& names) {
  DdlTables(statement, names).find();
}

}  // namespace rk::sql
