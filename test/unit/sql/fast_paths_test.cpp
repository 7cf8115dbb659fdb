// The scanner's and the normalizer's fast paths, against run_token_by_token.
#include <gtest/gtest.h>

#include "support/dense_generator.h"
#include "support/guarded_text.h"
#include "support/sql_invariants.h"
#include "support/vector_targets.h"

namespace rk::testing {
namespace {

std::string token_by_token(std::string_view text) {
  Interrupt never;
  sql::Normalizer normalizer(text, never);
  normalizer.run_token_by_token();
  return std::string(normalizer.text());
}

TEST(SqlFastPaths, AgreeOnDenseTextAndReadOnlyTheText) {
  GuardedText guarded(1 << 16);
  for_each_vector_target([&](const char* target) {
    DenseGenerator generator(1);
    for (int round = 0; round < 1000; ++round) {
      for (std::string text :
           {generator.statement(), generator.damaged(), generator.cut_off(), generator.soup()}) {
        text.insert(0, generator.below(64), ' ');
        const std::string expected = token_by_token(text);
        ASSERT_EQ(normalize(guarded.at_end(text)), expected) << target << ": " << text;
        ASSERT_EQ(normalize(guarded.at_start(text)), expected) << target << ": " << text;
      }
    }
  });
}

struct Example {
  std::string_view text;
  std::string_view normalized;
};

constexpr Example kExamples[] = {
    {"VALUES (1, DEFAULT, 'a'::text[]), (-2, NULL, $1), (3, now(), ARRAY[1]), (4, now(), ARRAY[2, 3]) ASC, "
     "(5)",
     "values ($1, $2, $3), ($4, now(), array[$5]), ($6)"},
    {"VALUES (0), (1, f(a)), (2, F(A)), (3, f(b)), (f(a)), (f(a)), (4, (VALUES (5), (6, g()))), (7, g()), "
     "(8, g())",
     "values ($1), ($2, f(a)), ($3, f(b)), (f(a)), (f(a)), ($4, (values ($5), ($6, g()))), ($7, g())"},
    {"VALUES (), (1,), (2)", "values (), ($1,), ($2)"},
    {"a IN ((1, 2), (3, 4), (5, 6)::t, (7, 8), DEFAULT, 9::int, 10)",
     "a in (($1, $2), ($3, $4)::t, default, $5)"},
    {R"(SELECT "Id", "a.b", "user", "position", "position" ASC (1), "char", '"', "iD" != f(NULL, NULL 'a'))",
     R"(select "Id", "a.b", "user", position, "position"($1), "char", $2, "iD" <> f($3, null $4))"},
    {R"(SELECT A_name_of_more_than_thirty_two_bytes, "A_name_that_is_long_enough_to_reach_over_one_whole_block_and_more")",
     R"(select a_name_of_more_than_thirty_two_bytes, "A_name_that_is_long_enough_to_reach_over_one_whole_block_and_more")"},
    {"-- it's\n\n--\rCREATE TABLE t (a int NOT NULL);-- \"\n--\nSAVEPOINT \"S\"; savepoinx s--",
     "create table t (a int not null); savepoint $1; savepoinx s"},
    {R"(SELECT f(E'\'',x'1f',.5),"--a" --b)", R"(select f($1, $2, $3), "--a")"},
};

TEST(SqlFastPaths, DoNotDependOnWhereBlocksAndBatchesEnd) {
  for_each_vector_target([](const char* target) {
    for (const auto& [text, normalized] : kExamples) {
      ASSERT_EQ(token_by_token(text), normalized);
      for (size_t shift = 0; shift < text.size() + 64; ++shift) {
        for (const size_t spaces : {shift, sql::TokenBatch::kWindow + 40 - shift}) {
          ASSERT_EQ(normalize(std::string(spaces, ' ').append(text)), normalized)
              << target << " after " << spaces << " spaces";
        }
      }
    }
  });
}

TEST(SqlFastPaths, AgreeOnCommentsAndBackslashesAtEachPlaceOfABlockAndOfTheWindow) {
  const std::string_view endings[] = {"/*c*/;",    "/*c*/ ;",    "/*c*/;;",         "/*/*c*/*/x",
                                      "/*c",       "--c\n;",     ";/*c*/",          "+/*c*/-1",
                                      R"('a\'b')", R"(N'a\'b')", "'a' --c\n'\\'b'", R"(/*\'*/'a\'b';)"};
  for_each_vector_target([&](const char* target) {
    for (const size_t first : {size_t{0}, sql::TokenBatch::kWindow - 40}) {
      for (size_t spaces = first; spaces < first + 70; ++spaces) {
        for (const std::string_view ending : endings) {
          const std::string text = "/**/a=" + std::string(spaces, ' ').append(ending);
          ASSERT_EQ(broken_normalizer_invariant(text, 0), "") << target << ": " << text;
        }
      }
    }
  });
}

}  // namespace
}  // namespace rk::testing
