// Token borders against PostgreSQL's own scanner, as libpg_query ships it.
#include "core/sql/lex/lexer.h"

#include <gtest/gtest.h>
#include <pg_query.h>
#include <pg_query/pg_query.pb-c.h>

#include <optional>
#include <regex>
#include <span>

#include "support/sql_generator.h"

namespace rk::testing {
namespace {

using Tokens = std::vector<std::string>;

Tokens our_tokens(const std::string& text) {
  Interrupt never;
  sql::Lexer lexer(text, never);
  Tokens tokens;
  for (sql::Token token = lexer.next_or_comment(); token.kind != sql::Kind::kEnd;
       token = lexer.next_or_comment()) {
    tokens.emplace_back(token.text);
  }
  return tokens;
}

// Nothing if the server rejects the text.
std::optional<Tokens> server_tokens(const std::string& text) {
  const PgQueryScanResult result = pg_query_scan(text.c_str());
  std::optional<Tokens> tokens;
  if (result.error == nullptr) {
    PgQuery__ScanResult* scan =
        pg_query__scan_result__unpack(nullptr, result.pbuf.len, reinterpret_cast<uint8_t*>(result.pbuf.data));
    tokens.emplace();
    for (const PgQuery__ScanToken* token : std::span(scan->tokens, scan->n_tokens)) {
      tokens->push_back(text.substr(token->start, token->end - token->start));
    }
    pg_query__scan_result__free_unpacked(scan, nullptr);
  }
  pg_query_free_scan_result(result);
  return tokens;
}

// Left out: where lexer.h says that we are more tolerant, the numbers that came with PostgreSQL 16, and three
// forms that libpg_query reports in its own way (N'', U&, and a comment within a continued string).
bool differs_on_purpose(const std::string& text) {
  static const std::regex pattern(
      R"(\xEF|[-+*/<>=~!@#%^&|`?](\?|%[s(])|[a-z]\$[0-9]|0[xob]|[0-9]_|n'|u&|'\s*--)", std::regex::icase);
  return std::regex_search(text, pattern);
}

TEST(Lexer, BordersAreThoseOfTheServer) {
  SqlGenerator generator(1);
  size_t compared = 0;
  for (int round = 0; round < 12000; ++round) {
    const std::string text = round % 10 == 0 ? generator.damaged() : generator.soup();
    const std::optional<Tokens> expected = server_tokens(text);
    if (!expected || differs_on_purpose(text)) continue;
    ASSERT_EQ(our_tokens(text), *expected) << text;
    ++compared;
  }
  EXPECT_GT(compared, 5000);
}

TEST(Lexer, EveryShortRunOfOperatorCharactersSplitsAsOnTheServer) {
  constexpr std::string_view kAlphabet = "+-*/<=@:. ";
  for (size_t number = 0; number < 100000; number += 7) {
    std::string text;
    for (size_t rest = number, place = 0; place < 5; rest /= 10, ++place) text += kAlphabet[rest % 10];
    if (const std::optional<Tokens> expected = server_tokens(text)) {
      ASSERT_EQ(our_tokens(text), *expected) << text;
    }
  }
}

TEST(Lexer, ReadsWhatTheOracleCannotJudge) {
  EXPECT_EQ(our_tokens("0x1F 0o17 0b10 0x_f 1_000.0_1e1_0 1__0 0xg 1..2 1e"),
            (Tokens{"0x1F", "0o17", "0b10", "0x_f", "1_000.0_1e1_0", "1", "__0", "0", "xg", "1", "..", "2",
                    "1", "e"}));
  EXPECT_EQ(our_tokens("N'a' U&'b' u&\"c\" 'd' -- e\n 'f' 'g'"),
            (Tokens{"N'a'", "U&'b'", "u&\"c\"", "'d' -- e\n 'f'", "'g'"}));
  EXPECT_EQ(our_tokens("$1AND$2 a$3 =? @? <>%s"),
            (Tokens{"$1", "AND", "$2", "a$3", "=", "?", "@?", "<>", "%", "s"}));
}

}  // namespace
}  // namespace rk::testing
