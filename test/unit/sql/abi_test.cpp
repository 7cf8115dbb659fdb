#include <gtest/gtest.h>

#include <memory>

#include "core/sql/folds/engine/fold_set.h"
#include "rk_fingerprint.h"

namespace {

rk_bytes bytes_of(std::string_view text) { return {text.data(), text.size()}; }
std::string_view text_of(rk_bytes bytes) { return {bytes.data, bytes.size}; }

auto owning(const void* block) {
  return std::unique_ptr<void, decltype(&std::free)>(const_cast<void*>(block), std::free);
}

TEST(SqlAbi, WithoutAHostResultsComeFromMalloc) {
  const rk_bytes query = bytes_of("SELECT * FROM s.b, a WHERE x = 1 /*k='%41'*/");
  rk_bytes text{};
  ASSERT_EQ(rk_normalize(query, RK_FOLD_SCHEMAS, nullptr, &text), RK_OK);
  const auto text_block = owning(text.data);
  EXPECT_EQ(text_of(text), "select * from b, a where x = $1");

  rk_bytes* tables = nullptr;
  size_t count = 0;
  ASSERT_EQ(rk_tables(query, nullptr, &tables, &count), RK_OK);
  const auto tables_block = owning(tables);
  ASSERT_EQ(count, 2);
  EXPECT_EQ(text_of(tables[1]), "s.b");

  rk_tag* tags = nullptr;
  ASSERT_EQ(rk_tags(query, nullptr, &tags, &count), RK_OK);
  const auto tags_block = owning(tags);
  ASSERT_EQ(count, 1);
  EXPECT_EQ(text_of(tags[0].value), "A");
  EXPECT_EQ(text_of(tags[0].written_value), "%41");
}

TEST(SqlAbi, StatementsPointIntoTheMessage) {
  const rk_bytes message = bytes_of("BEGIN; SELECT ';';");
  rk_bytes* statements = nullptr;
  size_t count = 0;
  ASSERT_EQ(rk_split(message, nullptr, &statements, &count), RK_OK);
  const auto block = owning(statements);
  ASSERT_EQ(count, 2);
  EXPECT_EQ(statements[1].data, message.data + 7);
  EXPECT_EQ(text_of(statements[1]), "SELECT ';'");

  bool is_prefix = false;
  ASSERT_EQ(rk_prefix_of(bytes_of("select 'cu"), statements[1], nullptr, &is_prefix), RK_OK);
  EXPECT_TRUE(is_prefix);
  ASSERT_EQ(rk_prefix_of(statements[0], {nullptr, 0}, nullptr, &is_prefix), RK_OK);
  EXPECT_FALSE(is_prefix);
}

TEST(SqlAbi, EmptyTextNeedsNoPointer) {
  uint64_t fingerprint = 1;
  EXPECT_EQ(rk_fingerprint({nullptr, 0}, RK_FOLD_ORDER, nullptr, &fingerprint), RK_OK);
  EXPECT_EQ(fingerprint, 0);
}

TEST(SqlAbi, EachConstantHasTheValueOfItsName) {
  const std::pair<const char*, uint32_t> folds[] = {{"digits", RK_FOLD_DIGITS},
                                                    {"schemas", RK_FOLD_SCHEMAS},
                                                    {"aliases", RK_FOLD_ALIASES},
                                                    {"casts", RK_FOLD_CASTS},
                                                    {"order", RK_FOLD_ORDER},
                                                    {"repeats", RK_FOLD_REPEATS},
                                                    {"membership", RK_FOLD_MEMBERSHIP},
                                                    {"arrays", RK_FOLD_ARRAYS},
                                                    {"parentheses", RK_FOLD_PARENTHESES},
                                                    {"paging", RK_FOLD_PAGING},
                                                    {"batches", RK_FOLD_BATCHES},
                                                    {"wrappers", RK_FOLD_WRAPPERS},
                                                    {"templates", RK_FOLD_TEMPLATES},
                                                    {"generated", RK_FOLD_GENERATED},
                                                    {"columns", RK_FOLD_COLUMNS},
                                                    {"names", RK_FOLD_NAMES},
                                                    {"conditions", RK_FOLD_CONDITIONS},
                                                    {"orm", RK_FOLD_ORM},
                                                    {"orm2", RK_FOLD_ORM2}};
  for (const auto& [name, expected] : folds) {
    uint32_t fold = 0;
    EXPECT_EQ(rk_fold_named(bytes_of(name), &fold), RK_OK);
    EXPECT_EQ(fold, expected);
  }
}

TEST(SqlAbi, FailuresBecomeStatuses) {
  uint64_t fingerprint = 0;
  rk_bytes text{};
  EXPECT_EQ(rk_fingerprint(bytes_of("a"), 1 << 30, nullptr, &fingerprint), RK_INVALID_ARGUMENT);
  EXPECT_STREQ(rk_last_error(), "unknown folds in 1073741824");
  EXPECT_EQ(rk_fingerprint({"never read", RK_MAX_QUERY_BYTES + 1}, 0, nullptr, &fingerprint),
            RK_LIMIT_EXCEEDED);

  const rk_host without_memory{nullptr, [](void*, size_t) -> void* { return nullptr; }, nullptr};
  EXPECT_EQ(rk_normalize(bytes_of("a"), 0, &without_memory, &text), RK_OUT_OF_MEMORY);

  const rk_host stopping{[](void*) { return true; }, nullptr, nullptr};
  for (const char filler : {'(', 'a', ' ', '\'', '"', '+', '1', '$'}) {
    EXPECT_EQ(rk_fingerprint(bytes_of(std::string(300'000, filler)), 0, &stopping, &fingerprint),
              RK_INTERRUPTED)
        << filler;
  }
}

}  // namespace
