// Well-formed expressions between keywords in any order. The folds have much to do there, and a change is
// most likely to lead to another that no pass foresaw.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <random>
#include <string>

namespace rk::testing {

class JumbleGenerator {
 public:
  explicit JumbleGenerator(uint64_t seed) : random_(seed) {}

  size_t below(size_t limit) { return random_() % limit; }

  std::string statement() {
    std::string text =
        one_of({"select", "select", "select", "select from", "update t set", "insert into t",
                "create table t", "delete from", "with c1 as", "explain", "alter table t", ""});
    for (size_t pieces = 1 + below(7); pieces > 0; --pieces) {
      text += ' ';
      text += below(2) == 0 ? expression(2) : keyword();
    }
    return text;
  }

 private:
  const char* one_of(std::initializer_list<const char*> choices) {
    return choices.begin()[below(choices.size())];
  }

  const char* keyword() {
    if (below(2) == 0) return one_of({",", ",", ",", "from", "where", "as", "(", ")", "order by", "select"});
    return one_of(
        {"join",      "on",    "set",    "values",   "group by",    "using",  "into",    "table", "returning",
         "union all", "limit", "offset", "distinct", "distinct on", "update", "with",    "when",  "then",
         "in",        "not",   "or",     "and",      "=",           "::",     ".",       "-",     "[",
         "]",         ";",     "desc",   "only",     "for",         "null",   "default", "%",     "?"});
  }

  const char* name() {
    if (below(4) > 0) return one_of({"a", "b", "d", "t", "c1", "c2"});
    return one_of({"\"A1\"", "\"x_F1\"", "\"position\"", "\"char\"", "deadbeef1", "t_a",  "o_a",     "c_a",
                   "date",   "text",     "set",          "values",   "by",        "rows", "varchar", "time",
                   "key",    "extract",  "row",          "inner",    "current",   "of"});
  }

  std::string operand() {
    switch (below(8)) {
      case 0:
      case 1:
        return one_of({"1", "2", "'x'", "null", "*", "date 'x'", "array[1]", "array[]"});
      case 2: {
        const std::string table = name();
        return table + '.' + name();
      }
      default:
        return name();
    }
  }

  // Each @ of a form becomes a smaller expression, and each # a name.
  std::string expression(int depth) {
    if (depth == 0 || below(4) == 0) return operand();
    const char* form = below(2) == 0
                           ? one_of({"@ or @", "@ and @", "@ = @", "(@)", "(@ or @)", "@, @", "@ #", "#(@)"})
                           : one_of({"@ between @ and @",
                                     "@ in (@)",
                                     "@ in (@, @)",
                                     "@ = any(@)",
                                     "@::#",
                                     "@::#(@)",
                                     "@::#[]",
                                     "cast(@ as #)",
                                     "array[@]",
                                     "- @",
                                     "not @",
                                     "@ is not null",
                                     "@ as #",
                                     "@ over #",
                                     "@ at time zone @",
                                     "case when @ then @ when @ then @ end",
                                     "(select @)",
                                     "(select @ from @)",
                                     "(@, @) values (@, @)",
                                     "#.#.#",
                                     "#.#(@)",
                                     "@[@]",
                                     "@ like @ escape @",
                                     "@ filter (where @)"});
    std::string text;
    for (; *form != '\0'; ++form) {
      if (*form == '@') {
        text += expression(depth - 1);
      } else if (*form == '#') {
        text += name();
      } else {
        text += *form;
      }
    }
    return text;
  }

  std::mt19937_64 random_;
};

}  // namespace rk::testing
