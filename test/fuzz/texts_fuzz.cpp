// Splitting messages, and prefixes. A zero byte parts the cut text from the whole one.
#include <cstdio>

#include "core/sql/texts/cut_text.h"
#include "core/sql/texts/splitter.h"
#include "support/sql_invariants.h"

namespace {

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "%s\n", what);
  std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  rk::Interrupt never;
  rk::sql::Splitter splitter(text, never);
  const char* previous_end = text.begin();
  for (std::string_view statement; !(statement = splitter.next()).empty(); previous_end = statement.end()) {
    require(statement.begin() >= previous_end && statement.end() <= text.end(),
            "statements are out of order");
    // How `\'` is read depends on the statements after it too.
    require(
        statement.find("\\'") != statement.npos || rk::sql::Splitter(statement, never).next() == statement,
        "a statement splits again");
  }

  require(rk::testing::broken_splitter_invariant(text).empty(), "skipping changes a statement");

  const size_t zero = std::min(text.find('\0'), size);
  const std::string_view cut = text.substr(0, zero);
  const rk::sql::CutText cut_text(cut, never);
  // Any answer will do for two unrelated texts.
  cut_text.could_begin(rk::testing::normalize(text.substr(std::min(zero + 1, size))));
  const std::string normalized = rk::testing::normalize(cut);
  require(rk::sql::CutText(normalized, never).could_begin(normalized), "a text does not begin itself");
  return 0;
}
