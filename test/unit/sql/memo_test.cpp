#include "core/sql/folds/engine/memo.h"

#include <gtest/gtest.h>

#include <memory>
#include <random>
#include <thread>

#include "support/sql_invariants.h"

namespace rk::sql {
namespace {

std::optional<std::string> found_in(Memo& memo, const Memo::Key& key) {
  Interrupt never;
  Output output(never);
  return memo.find(key, output) ? std::optional(std::string(output.text())) : std::nullopt;
}

TEST(Memo, AHitNeedsTheSameTextAndFoldsWhateverTheHash) {
  const auto memo = std::make_unique<Memo>();
  EXPECT_EQ(found_in(*memo, {0, "", 0}), std::nullopt);
  memo->add({1, "one", 7}, "first", 1);
  memo->add({1, "two", 7}, "second", 2);
  EXPECT_EQ(found_in(*memo, {1, "one", 7}), "first");
  EXPECT_EQ(found_in(*memo, {1, "two", 7}), "second");
  EXPECT_EQ(found_in(*memo, {1, "on", 7}), std::nullopt);
  for (uint32_t folds = 2; folds < 10000; ++folds)
    ASSERT_EQ(found_in(*memo, {folds, "one", 7}), std::nullopt);
  memo->forget_all();
  EXPECT_EQ(found_in(*memo, {1, "two", 7}), std::nullopt);
}

TEST(Memo, GivesWhatWasAddedOrNothingWhileItsRingIsOverwritten) {
  const auto memo = std::make_unique<Memo>();
  const auto text_of = [](size_t number) { return std::to_string(number) + ' '; };
  const auto result_of = [](size_t number) {
    const size_t size = number % 20 == 0 ? Memo::kMaxEntryBytes - 4 - number : number;
    return std::string(size, static_cast<char>(number));
  };
  std::mt19937 random(1);
  size_t hits = 0;
  for (int round = 0; round < 20000; ++round) {
    const size_t number = random() % 1000;
    const std::string text = text_of(number);
    const Memo::Key key{1, text, number};
    const bool is_known = found_in(*memo, key).has_value();
    hits += is_known;
    if (!is_known) memo->add(key, result_of(number), 0);
    ASSERT_EQ(found_in(*memo, key), result_of(number));
  }
  EXPECT_GT(hits, 2000);
  EXPECT_LT(hits, 18000);
}

TEST(Memo, SparesTheFoldsOnAnotherQueryOfTheSameShape) {
  const auto memo = std::make_unique<Memo>();
  Interrupt never;
  const auto outcome = [&](const std::string& query) {
    return Normalized(query, Folds(kOrm), never, memo.get()).outcome();
  };
  EXPECT_EQ(outcome("SELECT b, a FROM t WHERE c IN (1)"), Normalized::Outcome::kAtRest);
  EXPECT_EQ(outcome("select b, a from t where c in (2, 3)"), Normalized::Outcome::kRemembered);
  // Without folds these two read alike.
  EXPECT_EQ(outcome("SELECT @a"), Normalized::Outcome::kAtRest);
  EXPECT_EQ(outcome("SELECT @ a"), Normalized::Outcome::kAtRest);
  const std::string too_long = "SELECT " + std::string(Memo::kMaxEntryBytes, 'a');
  for (int call = 0; call < 2; ++call) EXPECT_EQ(outcome(too_long), Normalized::Outcome::kAtRest);
}

TEST(Memo, ThreadsShareIt) {
  const auto check = [] {
    Interrupt never;
    for (int round = 0; round < 5000; ++round) {
      const std::string name = 'a' + std::to_string(round % 700) + std::string(1000, 'x');
      const Normalized normalized("SELECT z, " + name, Folds(kOrm), never, &Memo::shared());
      ASSERT_EQ(normalized.text(), "select " + name + ", z");
    }
  };
  const std::jthread other(check);
  check();
}

}  // namespace
}  // namespace rk::sql
