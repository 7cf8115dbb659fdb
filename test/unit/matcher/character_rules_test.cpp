// The frozen meaning of case and of word characters.
#include "core/matcher/character_rules.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "core/hash/polynomial.h"

namespace rk::matcher {
namespace {

const CharacterRules& utf8() { return CharacterRules::of("UTF8"); }

TEST(CharacterRules, CasesAreOneCharacter) {
  for (const std::u32string_view cases :
       {U"kK\u212A", U"σΣς", U"iIİ", U"ßẞ", U"ǆǅǄ", U"ⱥȺ", U"μΜµ", U"𐐨𐐀", U"ı"}) {
    for (const char32_t code : cases) EXPECT_EQ(utf8().fold(code), cases[0]) << uint32_t(code);
  }
}

TEST(CharacterRules, WordsAreLettersDigitsMarksAndUnderscores) {
  for (const char32_t code : std::u32string_view(U"aZ7_éя東ー٣\u0301\u093F＿Ⅻ𐐀")) {
    EXPECT_TRUE(utf8().is_word(code)) << uint32_t(code);
  }
  for (const char32_t code : std::u32string_view(U" -'.@\u00A0’、²€🙂\uFE0F\u200D\u0378")) {
    EXPECT_FALSE(utf8().is_word(code)) << uint32_t(code);
  }
}

// Every code that is shorter than four bytes or starts as one of those does, and so all that the tables name.
std::vector<uint32_t> codes_of(Encoding encoding) {
  std::vector<uint32_t> codes;
  const auto add = [&](uint32_t first, uint32_t count) {
    while (count-- > 0) codes.push_back(first++);
  };
  add(0, encoding.is_single_byte() ? 0x100 : encoding.family() == Encoding::kUtf8 ? 0x110000 : 0x10000);
  if (!encoding.is_self_synchronizing())
    add(encoding.family() == Encoding::kEucTw ? 0x8EA10000 : 0x8F0000, 0x10000);
  return codes;
}

// Stored matchers rest on this value.
TEST(CharacterRules, NeverChange) {
  std::vector<std::string> names = {"UTF8",   "SQL_ASCII", "MULE_INTERNAL", "KOI8R",  "KOI8U",  "WIN866",
                                    "WIN874", "EUC_JP",    "EUC_JIS_2004",  "EUC_KR", "EUC_CN", "EUC_TW"};
  for (int number = 1; number <= 10; ++number) names.push_back("LATIN" + std::to_string(number));
  for (int number = 5; number <= 8; ++number) names.push_back("ISO_8859_" + std::to_string(number));
  for (int number = 1250; number <= 1258; ++number) names.push_back("WIN" + std::to_string(number));
  std::string meaning;
  size_t faults = 0;
  for (const std::string& name : names) {
    const CharacterRules& rules = CharacterRules::of(name);
    for (const uint32_t code : codes_of(rules.encoding())) {
      const uint32_t folded = rules.fold(code);
      meaning += rules.is_word(code) ? 'w' : '-';
      if (folded == code) continue;
      meaning += std::to_string(folded);
      char bytes[kMaxCharacterBytes];
      const size_t size = rules.write(folded, bytes);
      faults += rules.read({bytes, size}, 0).code != folded || rules.fold(folded) != folded ||
                rules.is_word(folded) != rules.is_word(code) || 2 * size > 3 * rules.write(code, bytes);
    }
  }
  EXPECT_EQ(faults, 0U) << "FoldedText and Scan rely on these properties";
  Interrupt never;
  EXPECT_EQ(hash::polynomial(meaning, never), 1567275327508660549U);
}

}  // namespace
}  // namespace rk::matcher
