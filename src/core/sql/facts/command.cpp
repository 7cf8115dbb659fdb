#include <algorithm>
#include <utility>

#include "core/sql/facts/autovacuum.h"
#include "core/sql/facts/facts.h"
#include "core/sql/lex/backslash_quotes.h"
#include "core/sql/lex/lexer.h"

namespace rk::sql {
namespace {

// Where one phrase starts another, the longer comes first.
constexpr std::string_view kCommands[] = {"select",
                                          "insert",
                                          "update",
                                          "delete",
                                          "merge",
                                          "values",
                                          "abort",
                                          "alter",
                                          "analyze",
                                          "begin",
                                          "call",
                                          "checkpoint",
                                          "close",
                                          "cluster",
                                          "comment",
                                          "commit prepared",
                                          "commit",
                                          "copy",
                                          "create",
                                          "deallocate",
                                          "declare",
                                          "discard",
                                          "do",
                                          "drop",
                                          "end",
                                          "execute",
                                          "explain",
                                          "fetch",
                                          "grant",
                                          "import foreign schema",
                                          "listen",
                                          "load",
                                          "lock",
                                          "move",
                                          "notify",
                                          "prepare transaction",
                                          "prepare",
                                          "reassign owned",
                                          "refresh materialized view",
                                          "reindex",
                                          "release",
                                          "repack",
                                          "reset",
                                          "revoke",
                                          "rollback prepared",
                                          "rollback",
                                          "savepoint",
                                          "security label",
                                          "set",
                                          "show",
                                          "start transaction",
                                          "truncate",
                                          "unlisten",
                                          "vacuum",
                                          "wait"};

constexpr std::string_view kObjects[] = {"access method",
                                         "aggregate",
                                         "cast",
                                         "collation",
                                         "conversion",
                                         "database",
                                         "default privileges",
                                         "domain",
                                         "event trigger",
                                         "extension",
                                         "foreign data wrapper",
                                         "foreign table",
                                         "function",
                                         "group",
                                         "index",
                                         "language",
                                         "large object",
                                         "materialized view",
                                         "operator class",
                                         "operator family",
                                         "operator",
                                         "owned",
                                         "policy",
                                         "procedure",
                                         "property graph",
                                         "publication",
                                         "role",
                                         "routine",
                                         "rule",
                                         "schema",
                                         "sequence",
                                         "server",
                                         "statistics",
                                         "subscription",
                                         "system",
                                         "table",
                                         "tablespace",
                                         "text search configuration",
                                         "text search dictionary",
                                         "text search parser",
                                         "text search template",
                                         "transform",
                                         "trigger",
                                         "type",
                                         "user mapping",
                                         "user",
                                         "view"};

bool is_modifier(const Token& word) {
  return word.spells_any("or", "replace", "temp", "temporary", "global", "local", "unlogged", "unique",
                         "constraint", "recursive", "trusted", "procedural", "default");
}

// The first of `phrases` that starts with `word` and goes on as the text does.
std::string_view find_phrase(std::span<const std::string_view> phrases, const Token& word,
                             const Lexer& rest) {
  for (const std::string_view phrase : phrases) {
    Lexer lexer = rest;
    Token token = word;
    for (size_t begin = 0;; token = lexer.next()) {
      const size_t end = std::min(phrase.find(' ', begin), phrase.size());
      if (!token.spells(phrase.substr(begin, end - begin))) break;
      if (end == phrase.size()) return phrase;
      begin = end + 1;
    }
  }
  return {};
}

// The command follows the parenthesis of the last CTE, or the name that ends its SEARCH or CYCLE clause.
Token token_after_ctes(Lexer& lexer) {
  size_t depth = 0;
  bool follows_cte = false;
  for (Token previous{Kind::kWith, {}};;) {
    const Token token = lexer.next();
    if (ends_statement(token.kind)) return token;
    if (depth == 0 && follows_cte) {
      const bool is_name = is_any(previous.kind, Kind::kComma, Kind::kBy, Kind::kSet, Kind::kUsing) ||
                           previous.spells("cycle");
      if (token.kind == Kind::kOpen) return token;
      if (!is_name && token.spells_any("select", "insert", "update", "delete", "merge", "values", "table"))
        return token;
    }
    if (depth == 0 && is_any(token.kind, Kind::kAs, Kind::kComma)) follows_cte = false;
    if (depth == 0 && token.kind == Kind::kSet) follows_cte = true;
    if (token.kind == Kind::kOpen) ++depth;
    if (token.kind == Kind::kClose && depth > 0 && --depth == 0) follows_cte = true;
    previous = token;
  }
}

std::string in_upper_case(std::string_view text) {
  std::string upper(text);
  for (char& c : upper) c = to_upper(c);
  return upper;
}

}  // namespace

std::string command_of(std::string_view query, Interrupt& interrupt) {
  Lexer lexer(query, interrupt);
  Token word = lexer.next();
  if (const auto activity = autovacuum_activity({word.begin(), query.data() + query.size()}))
    return std::string(activity->command);
  Buffer<char> settled;
  bool has_chosen_reading = false;
  while (is_any(word.kind, Kind::kSemicolon, Kind::kOpen, Kind::kWith)) {
    const bool is_with = word.kind == Kind::kWith;
    // Only CTEs can hold a string before the command.
    if (is_with && !std::exchange(has_chosen_reading, true))
      lexer = Lexer(settle_backslash_quotes(lexer.rest(), settled, interrupt), interrupt);
    word = is_with ? token_after_ctes(lexer) : lexer.next();
    if (is_with && ends_statement(word.kind)) return "WITH";
  }
  if (word.kind == Kind::kTable) return "SELECT";
  if (word.spells("analyse")) return "ANALYZE";
  std::string command = in_upper_case(find_phrase(kCommands, word, lexer));
  if (!word.spells_any("create", "alter", "drop")) return command;
  do {
    word = lexer.next();
    if (const std::string_view object = find_phrase(kObjects, word, lexer); !object.empty()) {
      return command + ' ' + in_upper_case(object);
    }
  } while (is_modifier(word));
  return command;
}

}  // namespace rk::sql
