#include "core/stats/session/example.h"

#include <charconv>

#include "core/sql/lex/lexer.h"
#include "core/stats/table/table.h"

namespace rk::stats {

std::string example_of(std::string_view statement, std::span<const char* const> literals, Encoding encoding,
                       Interrupt& interrupt) {
  while (!statement.empty() && (is_space(statement[0]) || statement[0] == ';')) statement.remove_prefix(1);
  statement = statement.substr(0, kMaxTextBytes + 1);
  std::string example;
  const char* from = statement.data();
  sql::Lexer lexer(statement, interrupt);
  for (sql::Token token = lexer.next(); token.kind != sql::Kind::kEnd && example.size() <= kMaxTextBytes;
       token = lexer.next()) {
    size_t number = 0;
    if (token.kind == sql::Kind::kParameter) std::from_chars(token.begin() + 1, token.end(), number);
    if (number == 0 || number > literals.size()) continue;
    example.append(from, token.begin())
        .append(std::string_view(literals[number - 1]).substr(0, kMaxTextBytes));
    from = token.end();
  }
  example.append(from, statement.data() + statement.size());
  if (example.size() <= kMaxTextBytes) return example;
  size_t kept = 0;
  while (kept + encoding.char_length(example[kept]) <= kMaxTextBytes)
    kept += encoding.char_length(example[kept]);
  example.resize(kept);
  return example;
}

}  // namespace rk::stats
