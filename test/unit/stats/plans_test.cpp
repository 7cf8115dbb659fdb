#include "core/stats/session/plans.h"

#include <gtest/gtest.h>

#include <map>
#include <random>

#include "core/stats/model/details.h"

namespace rk::stats {
namespace {

using Plan = std::vector<PlanNode>;

PlanNode node(uint32_t depth, const char* name, const char* table = nullptr, const char* index = nullptr) {
  const auto hash = [](const char* text) { return text != nullptr ? hash_of(text) : 0; };
  return {depth,
          name == std::string_view("Append"),
          table != nullptr && table == std::string_view("days"),
          {nullptr, name, nullptr},
          hash(table),
          hash(index),
          table,
          index};
}

// `days` is partitioned. Each letter is a partition, with the index or without.
Plan of_partitions(std::string_view kinds) {
  Plan plan = {node(0, "Limit"), node(1, "Append")};
  for (const char kind : kinds)
    plan.push_back(kind == 'i' ? node(2, "Index Scan", "days", "by_id") : node(2, "Seq Scan", "days"));
  return plan;
}

TEST(Plans, PartitionsThatAreReadAlikeCountAsOne) {
  const Plan one = {node(0, "Limit"), node(1, "Index Scan", "days", "by_id")};
  const Plan many = of_partitions(std::string(1000, 'i'));
  EXPECT_EQ(fingerprint_of_plan(many), fingerprint_of_plan(one));
  EXPECT_EQ(text_of_plan(many), "Limit\n  Index Scan using by_id on days");
  EXPECT_EQ(fingerprint_of_plan(of_partitions("iisi")), fingerprint_of_plan(of_partitions("ssi")));
  EXPECT_NE(fingerprint_of_plan(of_partitions("iisi")), fingerprint_of_plan(one));
}

TEST(Plans, RandomTreesShareAFingerprintJustIfTheyShareAText) {
  const char* const names[] = {"Append", "Sort", "Seq Scan"};
  const char* const relations[] = {nullptr, "pots", "lids"};
  std::mt19937 random(1);
  std::map<uint64_t, std::string> texts;
  std::map<std::string, uint64_t> fingerprints;
  for (int round = 0; round < 20000; ++round) {
    Plan plan;
    for (uint32_t depth = 0, count = 1 + random() % 6; plan.size() < count;
         depth = 1 + random() % (depth + 1)) {
      const char* table = relations[random() % 3];
      plan.push_back(
          node(depth, names[random() % 3], table, table != nullptr ? relations[random() % 3] : nullptr));
    }
    const std::string text = text_of_plan(plan);
    const uint64_t fingerprint = fingerprint_of_plan(plan);
    ASSERT_EQ(texts.try_emplace(fingerprint, text).first->second, text);
    ASSERT_EQ(fingerprints.try_emplace(text, fingerprint).first->second, fingerprint);
  }
  EXPECT_GT(texts.size(), 10000U);
}

TEST(Plans, ALongTextIsCutButAllOfThePlanCounts) {
  Plan plan;
  for (uint32_t depth = 0; depth < 10000; ++depth) plan.push_back(node(depth, "Sort"));
  const uint64_t fingerprint = fingerprint_of_plan(plan);
  const std::string text = text_of_plan(plan);
  EXPECT_TRUE(text.size() <= kMaxPlanBytes && text.ends_with("Sort\n..."));
  plan.back().words[1] = "Limit";
  EXPECT_NE(fingerprint_of_plan(plan), fingerprint);
}

}  // namespace
}  // namespace rk::stats
