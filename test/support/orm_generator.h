// Seeded SQL in the spellings of ORMs and drivers, which the folds of the preset `orm` are for.
#pragma once

#include "support/sql_generator.h"

namespace rk::testing {

class OrmGenerator : public SqlGenerator {
 public:
  using SqlGenerator::SqlGenerator;

 protected:
  std::string fragment() override {
    if (below(4) > 0) return SqlGenerator::fragment();
    return std::string(pick({"@p0",          "=@a",
                             ":1",           ":'a'",
                             ":...a",        "%b",
                             "%(a)t",        "#{",
                             "${",           "}",
                             "$<a>",         "$<",
                             "values %s",    "offset 1",
                             "rows",         "fetch next",
                             "prepare p as", "cursor for",
                             "array[]",      "::int[]",
                             "((",           "))",
                             "(a)",          "default values",
                             "returning",    "update t set",
                             "on conflict",  "do update set",
                             "merge into t", "then insert",
                             "begin atomic", "create function",
                             "create rule",  "; select a",
                             "t3fa85f64"}));
  }

  std::string_view rule(std::string_view symbol, int depth) override {
    if (symbol == "change") {
      return pick({"UPDATE k SET a = <value> WHERE id = <value>", "INSERT INTO k DEFAULT VALUES RETURNING id",
                   "UPDATE <table> SET b = (<query>), c = <expression> RETURNING <item>",
                   "INSERT INTO k (a, b) VALUES (<value>, <array>), (<expression>, <array>)"});
    }
    if (symbol == "array") {
      return pick({"ARRAY[<list>]", "ARRAY[]::text[]", "CAST(ARRAY[[<value>], [<value>]] AS int[])",
                   "'{canary}'::text[]"});
    }
    const std::string_view form = below(3) == 0 && depth >= 0 ? orm_rule(symbol) : "";
    return form.empty() ? SqlGenerator::rule(symbol, depth) : form;
  }

 private:
  std::string_view orm_rule(std::string_view symbol) {
    if (symbol == "statement") {
      return pick({"PREPARE canary (<type>) AS <query>",
                   "DECLARE canary NO SCROLL CURSOR WITH HOLD FOR <query>", "<change>",
                   "<change>;<change>; <change>", "WITH w AS (<change>) <query>"});
    }
    if (symbol == "query") {
      return pick({"<select> LIMIT <value> OFFSET <value>", "(<select>) UNION (<select>) OFFSET <value> ROWS",
                   "((<select>))",
                   "SELECT <item> FROM (<table> INNER JOIN k ON (<condition>)) JOIN b USING (a)"});
    }
    if (symbol == "condition") return pick({"(<condition>)", "((<condition>) OR (<condition>))"});
    if (symbol == "expression") return pick({"(<expression>)", "(<expression>) * <expression>", "<array>"});
    if (symbol == "table")
      return pick({"\"tmp_3fa85f64-5717-4562-b3fc-2c963f66afa6\"", "\"PotsTempc90b11ed\""});
    return "";
  }
};

}  // namespace rk::testing
