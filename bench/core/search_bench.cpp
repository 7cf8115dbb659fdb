// Search beside Vectorscan. bench/areas/search.py writes the cases.
// Usage: search_bench [Google Benchmark's options] FOLDER...
#include <benchmark/benchmark.h>
#include <hs/hs.h>

#include <cstdlib>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <typeindex>
#include <vector>

#include "case_files.h"
#include "core/base/vector_config.h"
#include "rk_fingerprint/search.h"

#include <hwy/targets.h>

namespace {

namespace fs = std::filesystem;

using namespace rk::bench;

class Ours {
 public:
  explicit Ours(const std::vector<rk_bytes>& needles) {
    require(rk_needles_compile(needles.data(), nullptr, needles.size(), RK_ENCODING_UTF8, nullptr, &set_) ==
                RK_OK,
            "our compiler failed");
  }
  Ours(const Ours&) = delete;
  ~Ours() { rk_needles_free(set_); }

  bool any(rk_bytes row) const {
    rk_truth answer;
    require(rk_contains_any(set_, row, nullptr, &answer) == RK_OK, "rk_contains_any failed");
    return answer == RK_TRUE;
  }

  // Both sides sum the needle numbers, from 1, of all matches.
  size_t all(rk_bytes row) const {
    size_t sum = 0;
    for (rk_find_cursor cursor{}; cursor.byte < row.size;) {
      rk_match* matches;
      size_t count;
      require(rk_find_all(set_, row, &cursor, nullptr, &matches, &count) == RK_OK, "rk_find_all failed");
      for (size_t at = 0; at < count; ++at) sum += matches[at].needle + 1;
      if (count > 0) std::free(matches);
    }
    return sum;
  }

  size_t memory() const { return rk_needles_memory(set_); }

 private:
  rk_needles* set_ = nullptr;
};

// A set picks its filters as it is compiled.
class OursWithAvx2 : public Ours {
 public:
  explicit OursWithAvx2(const std::vector<rk_bytes>& needles) : Ours(held(needles)) {
    hwy::SetSupportedTargetsForTest(0);
  }

 private:
  static const std::vector<rk_bytes>& held(const std::vector<rk_bytes>& needles) {
    hwy::SetSupportedTargetsForTest(HWY_AVX2);
    return needles;
  }
};

class Vectorscan : public VectorscanDatabase {
 public:
  explicit Vectorscan(const std::vector<rk_bytes>& needles) {
    std::vector<const char*> starts;
    std::vector<size_t> sizes;
    for (const rk_bytes needle : needles) {
      starts.push_back(needle.data);
      sizes.push_back(needle.size);
    }
    compile(needles.size(), [&](const unsigned* ids, hs_database_t** database, hs_compile_error_t** error) {
      return hs_compile_lit_multi(starts.data(), nullptr, ids, sizes.data(), needles.size(), HS_MODE_BLOCK,
                                  nullptr, database, error);
    });
  }
};

struct Case : CaseFiles {
  using CaseFiles::CaseFiles;

  // Compiled on first use, and once for all cases with these needles.
  template <class Engine>
  const Engine& engine() const {
    static std::map<std::string_view, Engine> engines;
    return engines.try_emplace(needles.text, needles.lines).first->second;
  }

  template <class Engine>
  void check_answers() {
    if (!checked.insert(typeid(Engine)).second) return;
    const Engine& ours = engine<Engine>();
    const Vectorscan& peer = engine<Vectorscan>();
    for (const rk_bytes row : rows.lines) {
      require(ours.any(row) == peer.any(row) && ours.all(row) == peer.all(row), "the answers differ");
    }
  }

  std::set<std::type_index> checked;
};

template <class Engine, bool kAllMatches>
void search(benchmark::State& state, Case* tested) {
  const Engine& engine = tested->engine<Engine>();
  if constexpr (!std::is_same_v<Engine, Vectorscan>) tested->check_answers<Engine>();
  hwy::SetSupportedTargetsForTest(std::is_same_v<Engine, OursWithAvx2> ? HWY_AVX2 : 0);
  size_t rows_hit = 0;
  for ([[maybe_unused]] auto iteration : state) {
    rows_hit = 0;
    for (const rk_bytes row : tested->rows.lines)
      rows_hit += kAllMatches ? engine.all(row) > 0 : engine.any(row);
  }
  hwy::SetSupportedTargetsForTest(0);
  state.counters["rows"] = tested->rows.lines.size();
  state.counters["rows_hit"] = rows_hit;
}

template <class Engine>
void compile(benchmark::State& state, Case* tested) {
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(Engine(tested->needles.lines));
  const double count = tested->needles.lines.size();
  const double own_bytes = tested->needles.text.size() - count;
  state.counters["our_extra_bytes"] = (tested->engine<Ours>().memory() - own_bytes) / count;
}

// Compiling counts too, so that the time includes building the fallback.
void compile_and_search(benchmark::State& state, Case* tested) {
  for ([[maybe_unused]] auto iteration : state) {
    const Ours engine(tested->needles.lines);
    for (const rk_bytes row : tested->rows.lines) require(!engine.any(row), "a near miss matched");
  }
}

template <class Engine>
void register_engine(const std::string& suffix, Case* tested) {
  benchmark::RegisterBenchmark(("any/" + suffix).c_str(), search<Engine, false>, tested);
  benchmark::RegisterBenchmark(("all/" + suffix).c_str(), search<Engine, true>, tested);
  benchmark::RegisterBenchmark(("compile/" + suffix).c_str(), compile<Engine>, tested);
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  const bool has_wider_than_avx2 = HWY_ARCH_X86 && (hwy::SupportedTargets() & HWY_AVX3) != 0;
  std::map<std::string, Case> cases;
  for (const fs::path folder : std::vector<char*>(argv + 1, argv + argc)) {
    const std::string name = folder.filename();
    Case* tested = &cases.try_emplace(name, folder).first->second;
    register_engine<Ours>(name + "/ours", tested);
    if (has_wider_than_avx2) register_engine<OursWithAvx2>(name + "/avx2", tested);
    register_engine<Vectorscan>(name + "/peer", tested);
    benchmark::RegisterBenchmark(("cold/" + name + "/ours").c_str(), compile_and_search, tested);
  }
  benchmark::RunSpecifiedBenchmarks();
}
