// Seeded SQL for property tests: statements that are well formed, and token soup that is not.
// The digests in test/data/released depend on every byte that it gives, on any compiler. Extend it in a
// subclass.
#pragma once

#include <fstream>
#include <initializer_list>
#include <iterator>
#include <random>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace rk::testing {

class SqlGenerator {
 public:
  explicit SqlGenerator(unsigned seed) : random_(seed) {
    std::ifstream file(RK_TEST_DATA "/released/keywords.txt");
    for (std::string line; std::getline(file, line);) {
      std::istringstream words(line);
      spellings_.emplace_back(std::istream_iterator<std::string>(words),
                              std::istream_iterator<std::string>());
    }
  }
  virtual ~SqlGenerator() = default;

  size_t below(size_t limit) { return random_() % limit; }

  // Every string, comment and number holds the word canary or the digits 4711.
  std::string statement() { return expand("<statement>", 4); }

  std::string soup() {
    std::string text;
    for (size_t count = 1 + below(below(4) == 0 ? 40 : 10); count > 0; --count) {
      text += fragment();
      text += gap();
    }
    return text;
  }

  std::string damaged() {
    std::string text = statement();
    for (size_t edits = 1 + below(3); edits > 0; --edits) {
      size_t at = below(text.size() + 1);
      if (below(3) > 0) at = std::min(text.find(' ', at), text.size());
      const size_t other = below(text.size() + 1);
      const std::string inserted = below(4) == 0 ? text.substr(other, below(30)) : spaced_fragment();
      const size_t removed = below(2) == 0 ? 0 : below(8);
      text.replace(at, removed, below(4) == 0 ? "" : inserted);
    }
    return text;
  }

  std::string cut_off() {
    const std::string text = statement();
    return text.substr(0, below(text.size()));
  }

 protected:
  std::string_view pick(std::initializer_list<std::string_view> choices) {
    return choices.begin()[below(choices.size())];
  }

  std::string gap() {
    return std::string(pick({" ", " ", " ", " ", " ", " ", "", "", "\n", "/**/", " --\n"}));
  }

  std::string spaced_fragment() {
    std::string text = gap();
    text += fragment();
    return text += gap();
  }

  virtual std::string fragment() {
    switch (below(6)) {
      case 0:
      case 1: {
        const auto& group = spellings_[below(spellings_.size())];
        const std::string word(group[below(group.size())]);
        return below(12) == 0 ? '"' + word + '"' : word;
      }
      case 2:
        return std::string(pick(
            {"(", "(", ")", ")", ",", ",", "[", "]", ".", "::", "-", "1", "$1", "'a'", "a", "b", "=", ";"}));
      case 3:
        return std::string(
            pick({"in (",          "values (", "array[",  "order by",      "group by",  "), (",
                  "cast(",         "extract(", "set a",   "distinct on (", "declare",   "savepoint",
                  "rollback to",   "release",  "prepare", "create",        "alter",     "explain",
                  "current of",    "local",    "session", "role",          "time zone", "union all",
                  "insert into t", "nulls",    "move",    "select",        "from t a"}));
      case 4:
        return std::string(
            pick({"'",     "\"",   "$$",      "$a$",    "$",      "e'",  "u&'",          "u&\"",
                  "n'",    "\\",   "/*",      "*/",     "--",     "%s",  "%(a)s",        ":a",
                  "?1",    "??",   "?-",      "?|",     "@?",     "%%",  ":=",           "..",
                  "1.",    ".5",   "1e",      "0x",     "1_",     "1.5", "\xEF\xBB\xBF", "é",
                  "\"A\"", "\"\"", "\"a b\"", "\\0041", "\\00e9", "n$1", "like$1",       "a1",
                  "x_9f",  "{",    "\x01",    "#",      "&",      "`",   "t_a",          "c_a"}));
      default:
        return expand(pick({"<value>", "<name>", "<expression>", "<type>"}), 1);
    }
  }

  virtual std::string_view rule(std::string_view symbol, int depth) {
    if (symbol == "statement") {
      return pick({"<query>", "<query>", "<query>", "WITH <name> AS (<query>), k AS (<query>) <query>",
                   "INSERT INTO <table> (<name>, b) VALUES <rows> RETURNING <item>",
                   "INSERT INTO <table> AS z (c, <name>) SELECT <item>, <item> FROM <source> ON CONFLICT (a) "
                   "DO UPDATE SET c = <expression>",
                   "UPDATE <table> u SET <name> = <expression>, b = <value> FROM <source> WHERE <condition>",
                   "DELETE FROM <table> USING <source> WHERE <condition> /* canary */;", "<utility>",
                   "<utility>; <query>"});
    }
    if (symbol == "utility") {
      return pick({"SET LOCAL a.b TO canary, <value>", "SAVEPOINT canary", "ROLLBACK TO canary",
                   "FETCH FORWARD 4711 FROM canary", "DECLARE canary CURSOR FOR <query>",
                   "EXPLAIN ANALYZE EXECUTE canary(<value>)", "DEALLOCATE \"canary\"",
                   "CREATE TABLE <table> (<name> <type> NOT NULL DEFAULT <value>, v vector(3))",
                   "ALTER ROLE r SET a = canary"});
    }
    if (symbol == "query") {
      if (depth <= 0) return "SELECT <item> FROM <table>";
      return pick({"<select>", "<select>", "<select> ORDER BY <name> ASC, 1 DESC LIMIT <value>",
                   "<select> UNION ALL <select>", "(<query>) EXCEPT (<query>)",
                   "<select> GROUP BY ROLLUP (1, <name>)"});
    }
    if (symbol == "select")
      return pick(
          {"SELECT <item>, <item> FROM <source> WHERE <condition>", "select <item>\n\tfrom <source>"});
    if (symbol == "item") return pick({"<expression>", "<expression> AS <name>", "<column> x", "a.*"});
    if (symbol == "source") {
      if (depth <= 0) return "<table>";
      return pick({"<table>", "<table> a", "<table> AS b, <source>", "(<query>) a",
                   "<source> LEFT OUTER JOIN <table> t1 ON <condition>"});
    }
    if (symbol == "condition") {
      if (depth <= 0) return "<column> = <value>";
      return pick({"<condition> AND <condition>", "<condition> OR <condition>", "NOT (<condition>)",
                   "<expression> != <expression>", "<column> IS NOT NULL",
                   "<column> BETWEEN <value> AND <value>", "<column> IN (<list>)", "<column> = <value>",
                   "(a, b) NOT IN (<rows>)", "<column> = ANY (ARRAY[<list>])", "EXISTS (<query>)",
                   "<column> IN (<query>)"});
    }
    if (symbol == "expression") {
      if (depth <= 0) return pick({"<value>", "<column>"});
      return pick({"<value>", "<column>", "<expression> + <expression>", "- <column>", "s.f(<list>)",
                   "(<expression>)::<type>", "CAST(<expression> AS <type>)",
                   "CASE WHEN <condition> THEN <value> WHEN <condition> THEN <expression> END",
                   "<name>[<value>:<name>]", "EXTRACT(dow FROM <column>)",
                   "sum(a) OVER (ORDER BY <expression>)", "date 'canary'"});
    }
    if (symbol == "list")
      return depth <= 0 ? "<value>" : pick({"<value>", "<value>, <list>", "<expression>,<list>"});
    if (symbol == "rows")
      return depth <= 0 ? "(<value>, now())"
                        : pick({"(<value>, <value>)", "(<expression>, <value>), <rows>"});
    if (symbol == "value") {
      return pick({"4711", " -4711", "47.11e+4711", "0x4711", "'canary'", "'it''s \"canary\"'",
                   "E'\\'canary'", "$q$canary$$ $q$", "U&'canary'", "'one'\n'canary'", "TRUE", "null", "$3",
                   "'canary'::<type>", "'a long canary that reaches from one block into the next'"});
    }
    if (symbol == "type")
      return pick(
          {"int", "numeric(10, 2)", "character varying(5)[]", "timestamp with time zone", "s.\"Mood\""});
    if (symbol == "column") return pick({"<name>", "a.<name>", "b.<name>", "s.t1.<name>", "a.order"});
    if (symbol == "table") return pick({"<name>", "kiln", "k", "\"S\".load_2024"});
    return pick({"id", "a", "x", "zone", "first", "\"position\"", "\"Users\"", "\"user\"", "\"plain\"", "c1",
                 "naïve", "a$1", "a_name_of_more_than_thirty_two_bytes"});
  }

  std::string expand(std::string_view form, int depth) {
    std::string text;
    for (size_t open = 0; (open = form.find('<')) != std::string_view::npos;) {
      const size_t close = form.find('>', open);
      text += form.substr(0, open);
      text += expand(rule(form.substr(open + 1, close - open - 1), depth), depth - 1);
      form.remove_prefix(close + 1);
    }
    return text += form;
  }

 private:
  std::mt19937 random_;
  std::vector<std::vector<std::string>> spellings_;  // A line for each kind of word or operator.
};

}  // namespace rk::testing
