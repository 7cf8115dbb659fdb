// If a statement's text without folds parses, so does its folded text.
#include <gtest/gtest.h>

#include "support/orm_generator.h"
#include "support/parser.h"
#include "support/sql_invariants.h"

namespace rk::testing {
namespace {

// Adds the forms in which AND, OR, IN, a parenthesis, a cast or a last word is not what it seems.
class GrammarGenerator : public OrmGenerator {
 public:
  using OrmGenerator::OrmGenerator;

 protected:
  std::string_view rule(std::string_view symbol, int depth) override {
    if (symbol == "action") {
      return pick({"WHEN MATCHED AND <condition> THEN DELETE",
                   "WHEN NOT MATCHED AND <condition> THEN INSERT (z, a) VALUES (<expression>, <value>)"});
    }
    if (symbol == "bound") {
      return pick({"UNBOUNDED PRECEDING AND <value> FOLLOWING", "<value> PRECEDING AND CURRENT ROW",
                   "CURRENT ROW AND UNBOUNDED FOLLOWING", "(<expression>) FOLLOWING AND <value> FOLLOWING"});
    }
    const std::string_view form = below(2) == 0 && depth >= 0 ? tricky_rule(symbol) : "";
    return form.empty() ? OrmGenerator::rule(symbol, depth) : form;
  }

 private:
  std::string_view tricky_rule(std::string_view symbol) {
    if (symbol == "statement") {
      return pick(
          {"MERGE INTO <table> m USING <table> ON <condition> <action> <action>",
           "COMMIT AND CHAIN; ROLLBACK WORK AND NO CHAIN", "LOCK <table> IN SHARE UPDATE EXCLUSIVE MODE",
           "CREATE TABLE <table> PARTITION OF k FOR VALUES IN (<list>)",
           "CREATE TABLE k (a int CHECK (<condition>), b int GENERATED ALWAYS AS (<expression>) STORED)",
           "ALTER TABLE <table> ALTER <name> SET DEFAULT <condition>",
           "CREATE INDEX ON <table> ((<expression>), CAST(<value> AS int)) WHERE <condition>",
           "CREATE TRIGGER g AFTER UPDATE OF <name> OR INSERT ON k WHEN (<condition>) EXECUTE FUNCTION f()",
           "CREATE FUNCTION f() RETURNS bool RETURN <condition>",
           "CREATE PUBLICATION p FOR TABLE <table> WHERE (<condition>)",
           "CREATE RULE r AS ON UPDATE TO <table> WHERE <condition> DO INSTEAD <change>",
           "EXPLAIN CREATE TABLE <table> AS EXECUTE p",
           "WITH RECURSIVE r AS (<query>) CYCLE a SET b TO point '1' DEFAULT point '2' USING p <query>"});
    }
    if (symbol == "select") {
      return pick({"SELECT <item> FROM <source> GROUP BY <condition>",
                   "SELECT <item> FROM CAST(<value> AS int) c, s.position(<list>)"});
    }
    if (symbol == "item") return pick({"<condition>", "(<condition>) between", "<expression> true"});
    if (symbol == "condition") {
      return pick({"(<expression>) AND <condition>", "<column> = <column> IN (<list>)",
                   "<column> IN (<list>) = <column>", "<column> = ANY (<value>) != <column>",
                   "<column> BETWEEN (<expression>) AND (<expression>)", "<column> LIKE z ESCAPE <column>",
                   "<column>::int ARRAY IS NULL"});
    }
    if (symbol == "expression") {
      return pick({"f() OVER (PARTITION BY <condition> ORDER BY <condition> ROWS BETWEEN <bound>)",
                   "position((<expression>) IN (<expression>))", "s.position(<list>)",
                   "COLLATION FOR (<expression>)", "<column> AT TIME ZONE <value>", "<column> COLLATE x",
                   "OPERATOR(s.-) <column>", "(<query>)", "xmlparse(CONTENT <condition>)"});
    }
    if (symbol == "name") return pick({"set", "update", "rows", "following", "current", "over", "z"});
    return "";
  }
};

TEST(FoldedText, ParsesIfThePlainTextDoes) {
  GrammarGenerator generator(1);
  size_t checked = 0;
  for (int round = 0; round < 10000; ++round) {
    const std::string plain = normalize(generator.statement());
    if (!parses(plain)) continue;
    ++checked;
    const uint32_t one = uint32_t{1} << sql::kFoldTable[round % std::size(sql::kFoldTable)].bit;
    const auto mix = static_cast<uint32_t>(generator.below(sql::Folds::kAll));
    for (const uint32_t folds : {one, sql::kOrm, mix}) {
      const std::string folded = normalize(plain, folds);
      ASSERT_TRUE(parses(folded)) << "folds " << folds << "\n" << plain << "\n" << folded;
      ASSERT_EQ(normalize(folded, folds), folded) << "folds " << folds << "\n" << plain;
    }
  }
  EXPECT_GT(checked, 2000);
}

}  // namespace
}  // namespace rk::testing
