// The lexer and the normalizer. The first byte chooses the folds.
#include <cstdio>

#include "support/sql_invariants.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  const std::string_view query(reinterpret_cast<const char*>(data) + 1, size - 1);
  for (const uint32_t folds : {uint32_t{0}, data[0] & rk::sql::Folds::kAll}) {
    if (const std::string broken = rk::testing::broken_normalizer_invariant(query, folds); !broken.empty()) {
      std::fprintf(stderr, "folds %u\n%s\n", folds, broken.c_str());
      std::abort();
    }
  }
  return 0;
}
