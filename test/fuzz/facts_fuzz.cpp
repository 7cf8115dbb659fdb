#include <cstdio>

#include "support/sql_invariants.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (const std::string broken =
          rk::testing::broken_fact_invariant({reinterpret_cast<const char*>(data), size});
      !broken.empty()) {
    std::fprintf(stderr, "%s\n", broken.c_str());
    std::abort();
  }
  return 0;
}
