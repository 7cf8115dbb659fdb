#include "cli/input/statements.h"

#include <string>

#include "cli/errors.h"
#include "cli/library.h"

namespace rk::cli {
namespace {

using Take = std::function<void(std::string_view)>;

// These two give the number of bytes that they are done with.
size_t take_statements(std::string_view text, const Take& take) {
  size_t done = 0;
  for (const std::string_view statement : statements_of(text)) {
    const size_t semicolon = text.find(';', statement.data() + statement.size() - text.data());
    if (semicolon == std::string_view::npos) break;
    take(statement);
    done = semicolon + 1;
  }
  return done;
}

size_t take_lines(std::string_view text, const Take& take) {
  size_t done = 0;
  for (size_t end = 0; (end = text.find_first_of("\r\n", done)) != std::string_view::npos; done = end + 1) {
    take(text.substr(done, end - done));
  }
  return done;
}

}  // namespace

void for_each_query(Source& source, Split split, const Take& take) {
  std::string text;
  size_t searched = 0;
  for (std::string_view piece; !(piece = source.read()).empty();) {
    text += piece;
    if (text.size() > RK_MAX_QUERY_BYTES) throw InputError("a query is longer than 1 GB");
    // Searching a long query again for each piece would take quadratic time.
    if (split == Split::kNone || (searched > kPieceBytes && text.size() < 2 * searched)) continue;
    text.erase(0, split == Split::kLines ? take_lines(text, take) : take_statements(text, take));
    searched = text.size();
  }
  if (split == Split::kStatements) {
    for (const std::string_view statement : statements_of(text)) take(statement);
  } else {
    take(std::string_view(text).substr(split == Split::kLines ? take_lines(text, take) : 0));
  }
}

}  // namespace rk::cli
