// Seeded SQL that is dense with what the scanner and the normalizer have fast paths for, and with near
// misses.
#pragma once

#include <string>
#include <string_view>

#include "support/sql_generator.h"

namespace rk::testing {

class DenseGenerator : public SqlGenerator {
 public:
  using SqlGenerator::SqlGenerator;

 protected:
  std::string fragment() override {
    if (below(4) == 0) return SqlGenerator::fragment();
    return expand(pick({"<name>", "<name>", "<item>", "<tuple>", "<comment>", "<command>", ",", ",", "(", ")",
                        "]", ";", ".", "asc", "values <rows>", "in (<rows>", "null", "!="}),
                  2);
  }

  std::string_view rule(std::string_view symbol, int depth) override {
    if (symbol == "statement") {
      return pick({"INSERT INTO <name> (<name>,<name>) VALUES <rows> RETURNING <name>", "VALUES<rows>",
                   "VALUES <like rows> <odd>",
                   "<comment><command> <name> <name> (<items>) SET a = 1;<comment><command> <name>",
                   "SELECT <name>.<name>, <name> ASC (<comment> FROM t WHERE a IN (<items>) AND b != <item>",
                   "SELECT (a, b) IN (<rows>), <name>(<items>), a IN (VALUES <rows>)"});
    }
    if (symbol == "rows") {
      if (depth <= -4) return "<tuple>";
      return pick(
          {"<tuple>", "<tuple>, <rows>", "<tuple>,<rows>", "<tuple>, <rows>", "<tuple> <odd>, <rows>"});
    }
    if (symbol == "like rows") return "<row>, <row>,<row>, <row>, <row>, <row>, <row>, <row>";
    if (symbol == "row") {
      return pick({"(<value>, <like>)", "(<value>, <like>)", "(<like>, 1)", "(<like>)",
                   "(1, (VALUES (1), (2, now())))", "(1, now())"});
    }
    if (symbol == "like") {
      return pick({"now()", "f(<value>)", "ARRAY[<value>]", "ARRAY[1, <value>]::int[]", "'a'::char(1)",
                   "'a'::char(2)", "a ORDER BY a, 1", "a ORDER BY a, 2", "now(), <value>", ""});
    }
    if (symbol == "tuple") return pick({"(<value>)", "(<value>, <value>)", "(<value>,<item>)", "(<items>)"});
    if (symbol == "items")
      return depth <= -3 ? "<value>" : pick({"<item>", "<item>, <items>", "<value>,<items>"});
    if (symbol == "item") {
      if (depth <= -3) return "<value>";
      return pick({"<value>", "<value>::<type>", "<value>::<type>::<type>", "now()", "f(<value>)", "<name>",
                   "ARRAY[<items>]::text[]", "ARRAY[]", "[<items>]", "<tuple>", "ROW<tuple>", "<value> <odd>",
                   "CAST(<value> AS <type>)", "<name> + <value>", "SELECT 1 ORDER BY 1, 2"});
    }
    if (symbol == "value") {
      return pick({"1", "-2.5", ".5", "$1", "?", "NULL", "DEFAULT", "true", "'a'", R"('{"k": "v''"}')",
                   R"('"')", R"(E'\'"')", "x'1f'", "$$'$$", "'a'::text", "- null"});
    }
    if (symbol == "type")
      return pick({"int", "text[]", "date", "interval", "char(3)", "time with time zone", "<name>", "a[1]"});
    if (symbol == "odd") return pick({"asc", "::t", "'a'", "[1]", "+ 1", "union select 1", "<comment>", "]"});
    if (symbol == "comment") {
      return pick(
          {"", "--\n", "-- it's \"a\"\n\n--b\r", "/* ' */", "--a\n-\n", "--a\n --b\n",
           "-- a comment that is long enough to reach from one block of the scanner into the next\n"});
    }
    if (symbol == "command") {
      return pick({"CREATE", "alter", "Explain", "explains", "drop", "savepoint", "savepoinx", "close",
                   "declare", "deallocate", "release savepoint", "rollback to", "move", "execute",
                   "\"alter\"", "update"});
    }
    return pick({"a",
                 R"("id")",
                 R"("Id")",
                 R"("iD")",
                 R"("user")",
                 R"("Order")",
                 R"("current_user")",
                 R"("position")",
                 R"("timestamp")",
                 R"("char")",
                 R"("values")",
                 R"("date")",
                 R"("a.b")",
                 R"("?column?")",
                 R"("a--b")",
                 R"("1.5")",
                 R"("a b")",
                 R"("it's")",
                 R"("a""B")",
                 R"("a$1")",
                 R"("(A")",
                 R"("é")",
                 "\"\xEF\xBB\xBF.\"",
                 "\"a\nB\"",
                 R"("statistics")",
                 "A_name_of_more_than_thirty_two_bytes",
                 R"("a_name_of_more_than_thirty_two_bytes")",
                 R"("A_name_of_thirty_two_bytes_all")",
                 R"("A_name_of_thirty_three_bytes_in")",
                 R"("A_name_that_is_long_enough_to_reach_from_one_block_over_the_next_into_a_third")"});
  }
};

}  // namespace rk::testing
