// Chunking, on random bytes.
#include <benchmark/benchmark.h>

#include <random>
#include <string>

#include "core/similarity/chunks.h"

namespace {

void chunks(benchmark::State& state) {
  constexpr size_t kBytes = 32'000'000;
  constexpr size_t kAverage = 8192;
  std::mt19937 random(1);
  std::string data(kBytes, 0);
  for (char& byte : data) byte = static_cast<char>(random());
  rk::Interrupt never;
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(rk::similarity::chunks(data, kAverage, never).size());
  state.counters["bytes"] = kBytes;
}

}  // namespace

BENCHMARK(chunks);
BENCHMARK_MAIN();
