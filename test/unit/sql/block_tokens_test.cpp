// The examples that are drawn in block_tokens.h.
#include "core/sql/scan/block_tokens.h"

#include <gtest/gtest.h>

#include "core/sql/lex/token.h"

namespace rk::sql {
namespace {

class Sample {
 public:
  explicit Sample(std::string_view text) : text_(text) {}

  // The only hard pair in these samples is `--`.
  ByteClasses classes() const {
    const auto pair = [](uint64_t mask) { return mask & mask >> 1; };
    ByteClasses is{};
    is.space = mask_of(is_space) | UINT64_MAX << text_.size();
    is.word = mask_of(continues_word);
    is.digit = mask_of(is_digit);
    is.dollar = equal_to('$');
    is.dot = equal_to('.');
    is.double_quote = equal_to('"');
    is.run_goes_on = pair(is.word) | pair(mask_of(is_operator_character));
    is.hard_pair = pair(equal_to('-'));
    is.upper = mask_of(is_upper);
    return is;
  }

  BlockTokens find() const { return find_block_tokens(classes(), inside('\''), inside('"'), 1); }

  uint64_t kept_names() const {
    return KeptNames().closing_quotes(inside('"'), KeptNames::reasons(classes(), inside('"')));
  }

  std::string draw(uint64_t mask) const {
    std::string drawing;
    for (size_t at = 0; at < text_.size(); ++at) drawing += (mask >> at & 1) != 0 ? '1' : '.';
    return drawing;
  }

 private:
  template <class Test>
  uint64_t mask_of(Test test) const {
    uint64_t mask = 0;
    for (size_t at = 0; at < text_.size(); ++at) mask |= uint64_t{test(text_[at])} << at;
    return mask;
  }

  uint64_t equal_to(char wanted) const {
    return mask_of([&](char c) { return c == wanted; });
  }

  uint64_t inside(char quote) const {
    return mask_of([quote, is_open = false](char c) mutable { return is_open ^= c == quote; });
  }

  std::string_view text_;
};

TEST(BlockTokens, BordersAreAsDrawn) {
  const Sample sample(R"(t."id" >= 1.5 or s = 'a b' -- c)");
  const BlockTokens found = sample.find();
  EXPECT_EQ(sample.draw(found.starts), "11.1...1..1...1..1.1.1.....1..1");
  EXPECT_EQ(sample.draw(found.ends), ".11..1...1...1..1.1.1.....1..1.");
  EXPECT_EQ(sample.draw(found.trouble), "...........................1...");
}

TEST(BlockTokens, OnlyANumberThatAWordTouchesIsTrouble) {
  const Sample sample("x = 12.5 + $3 + 4e1");
  EXPECT_EQ(sample.draw(sample.find().trouble), ".................1.");
}

TEST(BlockTokens, NamesWithCapitalsOrOtherBytesKeepTheirQuotes) {
  const Sample sample(R"("id", "Id", "a.b")");
  EXPECT_EQ(sample.draw(sample.kept_names()), ".........1......1");
  EXPECT_EQ(sample.draw(sample.find().starts), ".1..1..1..1..1...");
  EXPECT_EQ(sample.find().trouble, 0u);
}

}  // namespace
}  // namespace rk::sql
