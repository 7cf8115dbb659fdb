#include "core/sql/facts/wrapped_query.h"

#include <array>
#include <optional>

#include "core/sql/lex/lexer.h"

namespace rk::sql {
namespace {

bool starts_select(const Token& token) {
  return token.kind == Kind::kOpen || token.spells_any("select", "with", "values", "table");
}

bool starts_query(const Token& token) {
  return starts_select(token) || token.spells_any("insert", "update", "delete", "merge");
}

// The lexer has just read an opening parenthesis. Gives the text up to its partner, and moves past that.
std::string_view take_parenthesized(Lexer& lexer) {
  const char* begin = lexer.position();
  size_t depth = 1;
  for (Token token = lexer.next(); token.kind != Kind::kEnd; token = lexer.next()) {
    if (token.kind == Kind::kOpen) ++depth;
    if (token.kind == Kind::kClose && --depth == 0) return {begin, token.begin()};
  }
  return {};
}

// After a dot, a keyword is a name.
std::string_view after_keyword(Lexer& lexer, std::string_view keyword) {
  for (Token token = lexer.next(); token.kind != Kind::kEnd; token = lexer.next()) {
    if (token.spells(keyword)) return lexer.rest();
    if (token.kind == Kind::kOpen) take_parenthesized(lexer);
    if (token.kind == Kind::kDot) lexer.next();
  }
  return {};
}

std::string_view after_explain_options(Lexer& lexer) {
  if (Lexer ahead = lexer; ahead.next().kind == Kind::kOpen && !starts_select(ahead.peek())) {
    take_parenthesized(ahead);
    return ahead.rest();
  }
  while (lexer.peek().spells_any("analyze", "analyse", "verbose")) lexer.next();
  return lexer.rest();
}

// Cuts off a last WITH DATA or WITH NO DATA.
std::string_view without_data_clause(std::string_view query, Interrupt& interrupt) {
  std::array<Token, 4> last{};  // The latest first.
  Lexer lexer(query, interrupt);
  for (Token token = lexer.next(); token.kind != Kind::kEnd; token = lexer.next()) {
    last = {token, last[0], last[1], last[2]};
  }
  const size_t with = last[1].spells("no") ? 2 : 1;
  const bool has_clause =
      last[0].spells("data") && last[with].spells("with") && last[with + 1].kind != Kind::kDot;
  return has_clause ? std::string_view(query.data(), last[with].begin()) : query;
}

std::string_view query_of_create(Lexer& lexer, Interrupt& interrupt) {
  Token object = lexer.next();
  while (object.spells_any("global", "local", "temp", "temporary", "unlogged")) object = lexer.next();
  if (!object.spells_any("table", "materialized")) return {};
  return without_data_clause(after_keyword(lexer, "as"), interrupt);
}

// Nothing if the statement starts like no command that can hold another.
std::optional<std::string_view> inner_statement(std::string_view statement, Interrupt& interrupt) {
  Lexer lexer(statement, interrupt);
  const Token command = lexer.next();
  if (command.spells("prepare")) return after_keyword(lexer, "as");
  if (command.spells("declare")) return after_keyword(lexer, "for");
  if (command.spells("explain")) return after_explain_options(lexer);
  if (command.spells("create")) return query_of_create(lexer, interrupt);
  if (command.spells("copy")) return lexer.next().kind == Kind::kOpen ? take_parenthesized(lexer) : "";
  return std::nullopt;
}

}  // namespace

std::string_view wrapped_query(std::string_view statement, Interrupt& interrupt) {
  const std::optional<std::string_view> inner = inner_statement(statement, interrupt);
  if (!inner) return statement;
  // EXPLAIN can hold DECLARE or CREATE TABLE AS. The grammar goes no deeper.
  const std::string_view query = inner_statement(*inner, interrupt).value_or(*inner);
  return starts_query(Lexer(query, interrupt).next()) ? query : std::string_view();
}

}  // namespace rk::sql
