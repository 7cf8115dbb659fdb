// Arguments: files of statements, each ended by a zero byte. An iteration is one pass over a file.
#include <benchmark/benchmark.h>
#include <pg_query.h>

#include <filesystem>
#include <fstream>
#include <list>
#include <string>
#include <vector>

#include "core/base/vector_config.h"
#include "core/sql/folds/engine/memo.h"
#include "rk_fingerprint/sql.h"

#include <hwy/targets.h>

namespace {

struct Variant {
  const char* name;
  uint32_t folds;
  bool is_first_sight = false;
};

uint64_t our_fingerprint(std::string_view query, uint32_t folds = 0) {
  uint64_t fingerprint = 0;
  if (rk_fingerprint({query.data(), query.size()}, folds, nullptr, &fingerprint) != RK_OK) std::abort();
  return fingerprint;
}

uint64_t peer_fingerprint(std::string_view query) {
  const PgQueryFingerprintResult result = pg_query_fingerprint(query.data());
  const uint64_t fingerprint = result.fingerprint;
  pg_query_free_fingerprint_result(result);
  return fingerprint;
}

// The statements that the peer can parse. The two hash differently, so their answers are compared by what
// they take for a value: a statement must keep our fingerprint when the peer has replaced its constants.
struct QuerySet {
  explicit QuerySet(const char* path) {
    std::ifstream file(path);
    std::vector<size_t> sizes;
    for (std::string query; std::getline(file, query, '\0');) {
      const PgQueryNormalizeResult replaced = pg_query_normalize(query.c_str());
      if (replaced.error == nullptr) {
        disagreements += our_fingerprint(query) != our_fingerprint(replaced.normalized_query);
        text.append(query).push_back('\0');
        sizes.push_back(query.size());
      } else {
        ++rejected;
      }
      pg_query_free_normalize_result(replaced);
    }
    const char* start = text.data();
    for (const size_t size : sizes) {
      queries.emplace_back(start, size);
      start += size + 1;
    }
  }

  std::string text;
  std::vector<std::string_view> queries;
  size_t rejected = 0;
  size_t disagreements = 0;
};

template <class Fingerprint>
void add(const std::string& name, const QuerySet& set, Fingerprint fingerprint, int64_t targets = 0) {
  benchmark::RegisterBenchmark(name.c_str(), [&set, fingerprint, targets](benchmark::State& state) {
    hwy::SetSupportedTargetsForTest(targets);
    for ([[maybe_unused]] const auto pass : state) {
      for (const std::string_view query : set.queries) benchmark::DoNotOptimize(fingerprint(query));
    }
    state.counters = {{"statements", set.queries.size()},
                      {"bytes", set.text.size() - set.queries.size()},
                      {"rejected", set.rejected},
                      {"disagreements", set.disagreements}};
  });
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  const bool has_wider_than_avx2 = HWY_ARCH_X86 && (hwy::SupportedTargets() & HWY_AVX3) != 0;
  std::list<QuerySet> sets;
  for (int i = 1; i < argc; ++i) {
    const QuerySet& set = sets.emplace_back(argv[i]);
    const std::string name = std::filesystem::path(argv[i]).filename();
    for (const Variant variant :
         {Variant{"/plain", 0}, {"/orm", RK_FOLD_ORM, true}, {"/repeats", RK_FOLD_ORM}}) {
      const auto ours = [variant](std::string_view query) {
        if (variant.is_first_sight) rk::sql::Memo::shared().forget_all();
        return our_fingerprint(query, variant.folds);
      };
      add(name + variant.name, set, ours);
      if (has_wider_than_avx2) add(name + variant.name + "/avx2", set, ours, HWY_AVX2);
    }
    add(name + "/peer", set, peer_fingerprint);
  }
  benchmark::RunSpecifiedBenchmarks();
}
