#include <cstdio>

#include "core/stats/session/routes.h"
#include "support/comment_invariants.h"
#include "support/session_script.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  char pattern[64];
  rk::stats::write_route_pattern(input, pattern, sizeof pattern);
  try {
    rk::stats::parse_limits(input);
  } catch (const rk::InvalidArgument&) {  // NOLINT(bugprone-empty-catch): most inputs are no limits
  }
  std::string broken = rk::testing::broken_session_invariant(input);
  if (!rk::testing::finds_the_lexers_comments(input)) broken += "other comments than the lexer's";
  if (!broken.empty()) {
    std::fprintf(stderr, "%s\n", broken.c_str());
    std::abort();
  }
  return 0;
}
