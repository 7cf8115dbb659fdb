#include "core/sql/texts/value_count.h"

#include <algorithm>

#include "core/sql/lex/lexer.h"

namespace rk::sql {
namespace {

template <class... Kinds>
size_t count_of(std::string_view text, Interrupt& interrupt, Kinds... kinds) {
  size_t count = 0;
  Lexer lexer(text, interrupt);
  for (Token token = lexer.next(); token.kind != Kind::kEnd; token = lexer.next())
    count += is_any(token.kind, kinds...);
  return count;
}

}  // namespace

size_t count_of_values(std::string_view statement, std::string_view normalized, Interrupt& interrupt) {
  const auto constants_in = [&](std::string_view text) {
    return count_of(text, interrupt, Kind::kNumber, Kind::kString, Kind::kBoolean, Kind::kNull);
  };
  const size_t written = constants_in(statement);
  // The value of a setting can be any word.
  const bool sets = Lexer(normalized, interrupt).next().spells_any("set", "alter") &&
                    count_of(normalized, interrupt, Kind::kParameter) > 0;
  return std::max<size_t>(written - std::min(written, constants_in(normalized)), sets);
}

}  // namespace rk::sql
