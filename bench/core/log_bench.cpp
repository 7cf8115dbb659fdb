// log_bench FILE...: reads the calls of each log through the C interface, in pieces. A benchmark has its
// file's name.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "rk_fingerprint/log.h"

namespace {

constexpr size_t kPieceBytes = size_t{1} << 17;

rk_status count_calls(rk_log_stream* stream, size_t& calls) {
  const rk_log_entry* call = nullptr;
  rk_status status = RK_OK;
  while ((status = rk_log_stream_next(stream, nullptr, &call)) == RK_OK && call != nullptr) ++calls;
  return status;
}

void read_log(benchmark::State& state, const std::string& log) {
  const rk_log_options options = {RK_LOG_CALLS, {}, 0, 0};
  size_t calls = 0;
  for ([[maybe_unused]] auto iteration : state) {
    calls = 0;
    rk_log_stream* stream = nullptr;
    rk_status status = rk_log_stream_open(&options, &stream);
    for (size_t at = 0; at < log.size() && status == RK_OK; at += kPieceBytes) {
      status = rk_log_stream_feed(stream, {log.data() + at, std::min(kPieceBytes, log.size() - at)});
      if (status == RK_OK) status = count_calls(stream, calls);
    }
    if (status == RK_OK) status = rk_log_stream_finish(stream);
    if (status == RK_OK) status = count_calls(stream, calls);
    rk_log_stream_close(stream);
    if (status != RK_OK) state.SkipWithError(rk_last_error());
  }
  state.counters["calls"] = static_cast<double>(calls);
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
