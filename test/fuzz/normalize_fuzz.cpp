// The lexer, the normalizer and the folds. The first bytes choose the folds.
#include <cstdio>
#include <cstring>

#include "support/sql_invariants.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  uint32_t chosen = 0;
  if (size < sizeof chosen) return 0;
  std::memcpy(&chosen, data, sizeof chosen);
  const std::string_view query(reinterpret_cast<const char*>(data) + sizeof chosen, size - sizeof chosen);
  for (const uint32_t folds : {uint32_t{0}, chosen & rk::sql::Folds::kAll}) {
    const std::string broken = rk::testing::broken_normalizer_invariant(query, folds);
    if (!broken.empty()) {
      std::fprintf(stderr, "folds %u\n%s\n", folds, broken.c_str());
      std::abort();
    }
  }
  return 0;
}
