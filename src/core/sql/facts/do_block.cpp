#include "core/sql/facts/do_block.h"

#include "core/sql/lex/lexer.h"

namespace rk::sql {
namespace {

std::optional<Buffer<char>> contents_of(std::string_view string, Interrupt& interrupt) {
  const std::string_view quote = string.substr(0, string[0] == '$' ? string.find('$', 1) + 1 : 1);
  if (!is_any(string[0], '$', '\'') || string.size() < 2 * quote.size() || !string.ends_with(quote))
    return std::nullopt;
  const std::string_view text = string.substr(quote.size(), string.size() - 2 * quote.size());
  Buffer<char> contents;
  for (size_t at = 0; at < text.size(); ++at, interrupt.advance()) {
    if (quote == "'" && text[at] == '\'' && !text.substr(at++).starts_with("''")) return std::nullopt;
    contents.push_back(text[at]);
  }
  return contents;
}

}  // namespace

std::optional<Buffer<char>> code_of_do_block(std::string_view statement, Interrupt& interrupt) {
  Lexer lexer(statement, interrupt);
  if (!lexer.next().spells("do")) return std::nullopt;
  std::string_view code;
  Token token = lexer.next();
  for (; !ends_statement(token.kind); token = lexer.next()) {
    if (token.kind == Kind::kString && code.empty()) {
      code = token.text;
    } else if (!token.spells("language") || !lexer.next().spells_any("plpgsql", "'plpgsql'", "\"plpgsql\"")) {
      return std::nullopt;
    }
  }
  while (token.kind == Kind::kSemicolon) token = lexer.next();
  return code.empty() || token.kind != Kind::kEnd ? std::nullopt : contents_of(code, interrupt);
}

}  // namespace rk::sql
