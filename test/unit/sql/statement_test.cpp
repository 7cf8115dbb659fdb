// The searches and the order of a statement's tokens, against plain loops.
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "core/sql/syntax/byte_search.h"
#include "core/sql/syntax/statement_reader.h"
#include "core/sql/syntax/token_chain.h"
#include "support/vector_targets.h"

namespace rk::sql {
namespace {

constexpr auto kKinds = static_cast<size_t>(Kind::kCount);

TEST(KindSearch, EveryVectorTargetFindsWhatALoopFinds) {
  testing::for_each_vector_target([](const char* target) {
    std::mt19937 random(1);
    for (int round = 0; round < 500; ++round) {
      KindBits wanted({Kind::kEnd});
      std::vector<bool> is_wanted(kKinds);
      is_wanted[0] = true;
      for (size_t count = random() % 30; count > 0; --count) {
        const size_t kind = random() % kKinds;
        wanted.add(kind);
        is_wanted[kind] = true;
      }
      std::vector<Kind> kinds;
      uint64_t expected = 0;
      for (size_t at = 0; at < kKindsPerSearch; ++at) {
        const size_t kind = random() % kKinds;
        kinds.push_back(static_cast<Kind>(kind));
        expected |= uint64_t{is_wanted[kind]} << at;
      }
      ASSERT_EQ(best_kind_search()(kinds.data(), wanted), expected) << target;
    }
  });
}

TEST(ByteSearch, GivesABitForEachLane) {
  EXPECT_EQ(bits_of(are_digits(lanes_at("0a9/:bcd1efghij5"))), 0b1000'0001'0000'0101U);
}

TEST(Statement, FindsTokensAtEveryPlaceAndNoneOfAnEarlierStatement) {
  Interrupt never;
  Statement statement(never);
  for (size_t names = 200; names-- > 0;) {
    std::string text;
    for (size_t count = 0; count < names; ++count) text += "a ";
    text += ',';
    ASSERT_TRUE(StatementReader(text, never).read(statement));
    std::vector<Index> commas;
    for (const Index index : statement.of_kinds<Kind::kComma>()) commas.push_back(index - Statement::kFirst);
    ASSERT_EQ(commas, std::vector<Index>{static_cast<Index>(names)});
    ASSERT_EQ(statement.has<Kind::kName>(), names > 0);
  }
}

TEST(TokenChain, SortsFewAndManyItemsByTheirTokens) {
  const std::string long_start(30, 'n');
  const std::vector<std::string> names = {"a",
                                          "ab",
                                          "b",
                                          "\xC3\xA9",
                                          "\"A b\"",
                                          "$1",
                                          long_start.substr(14),
                                          long_start.substr(13),
                                          long_start + "ab",
                                          long_start + "abc",
                                          long_start + "abd"};
  std::mt19937 random(2);
  Interrupt never;
  for (int round = 0; round < 300; ++round) {
    std::vector<std::vector<std::string>> words(1 + random() % 100);
    std::vector<TokenChain::Item> items;
    std::string text;
    Index index = Statement::kFirst;
    for (auto& item : words) {
      item.assign(round % 4, "shared");
      for (size_t more = 1 + random() % 3; more > 0; --more) item.push_back(names[random() % names.size()]);
      for (const std::string& word : item) text += word + ' ';
      text += ", ";
      items.push_back({index, static_cast<Index>(index + item.size())});
      index += item.size() + 1;
    }
    const size_t size = text.size();
    text.append(kTextPadding, '\0');
    Statement statement(never);
    ASSERT_TRUE(StatementReader({text.data(), size}, never).read(statement));
    TokenChain::Order order;
    TokenChain(statement).sort(items, order);

    std::vector<Index> expected(items.size());
    std::iota(expected.begin(), expected.end(), 0);
    std::ranges::stable_sort(expected, [&](Index left, Index right) { return words[left] < words[right]; });
    ASSERT_EQ(std::vector<Index>(order.begin(), order.end()), expected) << text;
  }
}

}  // namespace
}  // namespace rk::sql
