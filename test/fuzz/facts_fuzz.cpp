#include <cstdio>

#include "support/sql_invariants.h"

namespace {

using namespace rk;

// Knowing how the text ends can only rule out a table.
std::string broken_cut_invariant(std::string_view written) {
  Interrupt never;
  const std::optional<std::string> as_sql = sql::autovacuum_as_sql(written);
  const std::string_view query = as_sql ? *as_sql : written;
  const std::string text = testing::normalize(query);
  const Buffer<std::string_view> all = sql::tables_of(text, never),
                                 whole = sql::tables_of(text, never, query);
  if (as_sql && all.size() > 1) return "several tables in " + text;
  return std::includes(all.begin(), all.end(), whole.begin(), whole.end()) ? "" : "more tables in " + text;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view query(reinterpret_cast<const char*>(data), size);
  if (const std::string broken = testing::broken_fact_invariant(query) + broken_cut_invariant(query);
      !broken.empty()) {
    std::fprintf(stderr, "%s\n", broken.c_str());
    std::abort();
  }
  return 0;
}
