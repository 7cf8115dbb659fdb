// Each kind of matcher through the C interface, and patterns beside Vectorscan. bench/areas/lists.py writes
// the cases. Usage: matcher_bench [Google Benchmark's options] FOLDER...
#include <benchmark/benchmark.h>
#include <hs/hs.h>

#include <map>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

#include "case_files.h"
#include "core/base/ascii.h"
#include "rk_fingerprint/matcher.h"

namespace {

using namespace rk::bench;

struct Kind {
  const char* name;
  unsigned match;
  bool ignore_case;
  bool has_allowed;
};

constexpr Kind kKinds[] = {{"word", RK_MATCH_WORD, true, false},
                           {"loose", RK_MATCH_WORD | RK_MATCH_LOOSE, true, false},
                           {"domain", RK_MATCH_DOMAIN, true, false},
                           {"except", RK_MATCH_WORD, true, true},
                           {"like", RK_MATCH_LIKE, false, false}};

// What is allowed is the second half of the needles.
class Ours {
 public:
  Ours(const std::vector<rk_bytes>& needles, const Kind& kind) {
    const size_t allowed = kind.has_allowed ? needles.size() / 2 : 0;
    require(rk_matcher_compile_except(
                needles.data(), needles.size(), needles.data() + needles.size() - allowed, allowed,
                {kind.ignore_case, rk_match_mode(kind.match), nullptr}, nullptr, &matcher_) == RK_OK,
            "our compiler failed");
  }
  Ours(const Ours&) = delete;
  ~Ours() { rk_matcher_free(matcher_); }

  // The sum of the numbers, from 1, of the needles that match.
  size_t all(rk_bytes row) const {
    uint32_t* indexes;
    size_t count;
    require(rk_match_needles(matcher_, row, nullptr, &indexes, &count) == RK_OK, "rk_match_needles failed");
    const size_t sum = std::accumulate(indexes, indexes + count, count);
    std::free(indexes);
    return sum;
  }

 private:
  rk_matcher* matcher_ = nullptr;
};

// For ASCII text. A % at either end becomes no anchor there, as Vectorscan's users would write it.
std::string regular_expression(std::string_view pattern) {
  std::string expression = pattern.starts_with('%') ? "" : "^";
  for (size_t at = pattern.starts_with('%'); at < pattern.size(); ++at) {
    if (pattern[at] == '%' && at + 1 == pattern.size()) return expression.empty() ? "^" : expression;
    if (pattern[at] == '%' || pattern[at] == '_') {
      expression += pattern[at] == '%' ? ".*" : ".";
      continue;
    }
    at += pattern[at] == '\\';
    if (!rk::is_letter(pattern[at]) && !rk::is_digit(pattern[at])) expression += '\\';
    expression += pattern[at];
  }
  return expression + "\\z";
}

class Vectorscan : public VectorscanDatabase {
 public:
  Vectorscan(const std::vector<rk_bytes>& patterns, const Kind& /*kind*/) {
    std::vector<std::string> expressions(patterns.size());
    std::vector<const char*> starts(patterns.size());
    for (size_t at = 0; at < patterns.size(); ++at)
      starts[at] = (expressions[at] = regular_expression({patterns[at].data, patterns[at].size})).c_str();
    const std::vector<unsigned> flags(patterns.size(),
                                      HS_FLAG_DOTALL | HS_FLAG_SINGLEMATCH | HS_FLAG_ALLOWEMPTY);
    compile(patterns.size(), [&](const unsigned* ids, hs_database_t** database, hs_compile_error_t** error) {
      return hs_compile_multi(starts.data(), flags.data(), ids, starts.size(), HS_MODE_BLOCK, nullptr,
                              database, error);
    });
  }
};

// The counter `sum` lets the caller see that both sides agree.
template <class Engine>
void search(benchmark::State& state, const CaseFiles* tested, const Kind* kind) {
  static std::map<std::pair<std::string_view, const Kind*>, Engine> engines;
  const Engine& engine =
      engines.try_emplace({tested->needles.text, kind}, tested->needles.lines, *kind).first->second;
  size_t sum = 0;
  for ([[maybe_unused]] auto iteration : state) {
    sum = 0;
    for (const rk_bytes row : tested->rows.lines) sum += engine.all(row);
  }
  state.counters["rows"] = tested->rows.lines.size();
  state.counters["sum"] = sum;
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  std::map<std::string, CaseFiles> cases;
  for (const std::filesystem::path folder : std::vector<char*>(argv + 1, argv + argc)) {
    const std::string name = folder.filename();
    const CaseFiles* tested = &cases.try_emplace(name, folder).first->second;
    for (const Kind& kind : kKinds)
      benchmark::RegisterBenchmark((kind.name + ('/' + name)).c_str(), search<Ours>, tested, &kind);
    benchmark::RegisterBenchmark(("peer/" + name).c_str(), search<Vectorscan>, tested, kKinds);
  }
  benchmark::RunSpecifiedBenchmarks();
}
