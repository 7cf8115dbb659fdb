// The lexer, the normalizer and the folds. The first two bytes choose the folds.
#include <cstdio>

#include "support/sql_invariants.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 2) return 0;
  const std::string_view query(reinterpret_cast<const char*>(data) + 2, size - 2);
  const uint32_t chosen = (data[0] | data[1] << 8) & rk::sql::Folds::kAll;
  for (const uint32_t folds : {uint32_t{0}, chosen}) {
    std::string broken = rk::testing::broken_normalizer_invariant(query, folds);
    // A few frozen results are not at rest; see Workspace::suspect. With any newer fold they must be.
    if (!broken.empty() && folds != 0 && rk::sql::Folds(folds).is_within(rk::sql::kFoldsOfFirstRelease))
      broken = rk::testing::broken_normalizer_invariant(query, folds | rk::sql::mask_of({"wrappers"}));
    if (!broken.empty()) {
      std::fprintf(stderr, "folds %u\n%s\n", folds, broken.c_str());
      std::abort();
    }
  }
  return 0;
}
