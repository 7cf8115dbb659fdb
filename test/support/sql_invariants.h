// What must hold for any text at all. Shared by the property tests and the fuzzers.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "core/hash/polynomial.h"
#include "core/sql/facts/facts.h"
#include "core/sql/folds/engine/memo.h"
#include "core/sql/folds/folds.h"
#include "core/sql/texts/splitter.h"

namespace rk::testing {

inline std::string normalize(std::string_view query, uint32_t folds = 0) {
  Interrupt never;
  return std::string(sql::Normalized(query, sql::Folds(folds), never).text());
}

inline uint32_t folds_named_in(std::string_view text) {
  uint32_t folds = 0;
  for (const sql::Fold& fold : sql::kFoldTable)
    folds |= text.find(fold.name) != text.npos ? 1 << fold.bit : 0;
  return folds | (text.find(sql::kPresetName) != text.npos ? sql::kOrm : 0);
}

// Each of these returns what is wrong, or nothing.

inline std::string broken_memo_invariant(std::string_view query, uint32_t folds, sql::Normalized& plainly) {
  Interrupt never;
  // The first call may find the result of another query with the same shape.
  for (int call = 0; call < 2; ++call) {
    sql::Normalized remembered(query, sql::Folds(folds), never, &sql::Memo::shared());
    if (remembered.text() != plainly.text() || remembered.fingerprint() != plainly.fingerprint())
      return "with the memo: " + std::string(remembered.text()) + "\nwithout: " + std::string(plainly.text());
  }
  return "";
}

inline std::string broken_normalizer_invariant(std::string_view query, uint32_t folds) {
  Interrupt never;
  sql::Normalized normalized(query, sql::Folds(folds), never);
  const std::string text(normalized.text());
  if (folds == 0) {
    sql::Normalizer plain(query, never);
    plain.run_token_by_token();
    if (plain.text() != text) return "in batches: " + text + "\ntoken by token: " + std::string(plain.text());
  } else if (std::string broken = broken_memo_invariant(query, folds, normalized); !broken.empty()) {
    return broken;
  }
  if (const std::string again = normalize(text, folds); again != text)
    return "once: " + text + "\ntwice: " + again;
  if (normalized.fingerprint() != hash::polynomial(text, never))
    return "the fingerprint is not the hash of " + text;
  if (text.find_first_of("\n\r") != std::string::npos) return "more than one line: " + text;
  sql::Lexer lexer(text, never);
  size_t values = 0;
  for (sql::Token token = lexer.next_or_comment(); token.kind != sql::Kind::kEnd;
       token = lexer.next_or_comment()) {
    if (token.kind == sql::Kind::kString || is_comment(token)) return "a string or comment in " + text;
    if (token.kind == sql::Kind::kParameter && token.text != '$' + std::to_string(++values))
      return "numbering of " + text;
  }
  return "";
}

inline std::string broken_splitter_invariant(std::string_view text) {
  Interrupt never;
  sql::Splitter quick(text, never);
  sql::Splitter plain(text, never, false);
  for (;;) {
    const std::string_view statement = quick.next();
    const std::string_view expected = plain.next();
    if (statement != expected || quick.was_terminated() != plain.was_terminated())
      return "quickly: " + std::string(statement) + "\nplainly: " + std::string(expected);
    if (statement.empty()) return "";
  }
}

inline std::string broken_fact_invariant(std::string_view query) {
  Interrupt never;
  const std::string text = normalize(query);
  const Buffer<std::string_view> tables = sql::tables_of(text, never);
  if (std::adjacent_find(tables.begin(), tables.end(), std::greater_equal()) != tables.end())
    return "tables out of order";
  for (const std::string_view table : tables) {
    if (table.empty() || text.find(table) == std::string::npos) return "a table that is not in " + text;
  }
  const std::string command = sql::command_of(query, never);
  if (command.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ ") != std::string::npos)
    return "the command " + command;
  if (command != sql::command_of("/* a */ " + std::string(query), never))
    return "a comment changes the command";
  for (const auto& [key, tag] : sql::tags_of(query, never)) {
    if (key.empty() || tag.value.size() > tag.written_value.size() ||
        query.find(tag.written_key) == query.npos)
      return "the tag " + key;
  }
  return sql::tags_of(text, never).empty() ? "" : "tags survive in " + text;
}

}  // namespace rk::testing
