#include "cli/input/statements.h"

#include <string>

#include "abi/internal/statements.h"
#include "cli/errors.h"
#include "cli/library.h"

namespace rk::cli {
namespace {

using Take = std::function<void(std::string_view)>;

// Gives the number of bytes that it is done with.
size_t take_lines(std::string_view text, const Take& take) {
  size_t done = 0;
  for (size_t end = 0; (end = text.find_first_of("\r\n", done)) != std::string_view::npos; done = end + 1) {
    take(text.substr(done, end - done));
  }
  return done;
}

}  // namespace

bool for_each_query(Source& source, Split split, const Take& take) {
  std::string text;
  size_t searched = 0;
  int place = 0;
  const auto take_script = [&](bool is_last) {
    std::string_view rest = text;
    for (const std::string_view statement : take_statements(rest, is_last, place)) take(statement);
    return text.size() - rest.size();
  };
  for (std::string_view piece; !(piece = source.read()).empty();) {
    text += piece;
    if (text.size() > RK_MAX_QUERY_BYTES) throw InputError("a query is longer than 1 GB");
    // Searching a long query again for each piece would take quadratic time.
    if (split == Split::kNone || (searched > kPieceBytes && text.size() < 2 * searched)) continue;
    text.erase(0, split == Split::kLines ? take_lines(text, take) : take_script(false));
    searched = text.size();
  }
  if (split == Split::kStatements) {
    take_script(true);
  } else {
    take(std::string_view(text).substr(split == Split::kLines ? take_lines(text, take) : 0));
  }
  return place != RK_SCRIPT_IN_ROWS;
}

}  // namespace rk::cli
