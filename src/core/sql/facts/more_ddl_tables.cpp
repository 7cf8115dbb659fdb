// Finds the tables a, b and c in these. Tested in test/unit/sql/tables_test.cpp.
//
//   ALTER TABLE t SPLIT PARTITION a INTO (PARTITION b FOR VALUES IN (1), PARTITION c DEFAULT)
//   ALTER TABLE t MERGE PARTITIONS (a, b) INTO c
//   CREATE PROPERTY GRAPH g VERTEX TABLES (a, b AS x) EDGE TABLES (c SOURCE a DESTINATION x)
//   CREATE CONSTRAINT TRIGGER g AFTER UPDATE ON t FROM a FOR EACH ROW EXECUTE FUNCTION f()
#include "core/sql/facts/more_ddl_tables.h"

#include <utility>

namespace rk::sql {
namespace {

using enum Kind;

class Finder {
 public:
  explicit Finder(const Statement& statement) : s_(statement) {}

  Buffer<Index> find() && {
    const Node& object = s_[Statement::kFirst + 1];
    const bool is_trigger = object.is("constraint");
    for (Index index = Statement::kFirst + 2; index < s_.end(); index = s_.after(index)) {
      if (object.kind == kTable) visit_in_table(index);
      if (object.is("property")) visit_in_graph(index);
      if (is_trigger && s_.kind(index) == kFrom) add(index + 1);
      s_.interrupt().advance();
    }
    return std::move(names_);
  }

 private:
  void add(Index name) {
    if (can_be_name(s_.kind(name))) names_.push_back(name);
  }

  // Of each item in the parentheses at `open`, the name that follows its first `keywords` tokens.
  void add_items(Index open, Index keywords) {
    if (s_.kind(open) != kOpen) return;
    add(open + 1 + keywords);
    for (Index index = open + 1; index <= s_.last(open); index = s_.after(index), s_.interrupt().advance()) {
      if (s_.kind(index) == kComma) add(index + 1 + keywords);
    }
  }

  void visit_in_table(Index index) {
    if (s_[index].is("split") && s_[index + 1].is("partition") && !s_[index + 2].is("of", "by")) {
      add(index + 2);
      const Index into = s_.after_dotted_name(index + 2);
      if (s_.kind(into) == kInto) add_items(into + 1, 1);
    } else if (s_[index].is("merge") && s_[index + 1].is("partitions")) {
      add_items(index + 2, 0);
      const Index into = s_.after(index + 2);
      if (s_.kind(into) == kInto) add(into + 1);
    }
  }

  // DROP VERTEX TABLES takes aliases.
  void visit_in_graph(Index index) {
    if (s_[index].is("tables") && !s_[index - 2].is("drop")) add_items(index + 1, 0);
  }

  const Statement& s_;
  Buffer<Index> names_;
};

}  // namespace

Buffer<Index> more_ddl_tables(const Statement& statement) {
  if (!statement[Statement::kFirst].is("create", "alter")) return {};
  return Finder(statement).find();
}

}  // namespace rk::sql
