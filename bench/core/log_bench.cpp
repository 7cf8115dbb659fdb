// log_bench FILE...: reads each log through the C interface. A benchmark has its file's name.
#include <benchmark/benchmark.h>

#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "rk_fingerprint/log.h"

namespace {

void read_log(benchmark::State& state, const std::string& log) {
  for ([[maybe_unused]] auto iteration : state) {
    rk_log_reader* reader = nullptr;
    rk_status status = rk_log_open({log.data(), log.size()}, &reader);
    rk_log_statement statement;
    for (bool found = true; found && status == RK_OK;) {
      status = rk_log_next(reader, nullptr, &statement, &found);
      benchmark::DoNotOptimize(statement);
    }
    rk_log_close(reader);
    if (status != RK_OK) state.SkipWithError(rk_last_error());
  }
}

}  // namespace

int main(int count, char** arguments) {
  benchmark::Initialize(&count, arguments);
  for (int i = 1; i < count; ++i) {
    const std::filesystem::path path = arguments[i];
    std::ostringstream log;
    log << std::ifstream(path, std::ios::binary).rdbuf();
    benchmark::RegisterBenchmark(path.filename().c_str(), read_log, log.str());
  }
  benchmark::RunSpecifiedBenchmarks();
}
