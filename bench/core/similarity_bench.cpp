// Chunking beside a textbook Rabin chunker, on random bytes.
#include <benchmark/benchmark.h>

#include <array>
#include <bit>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "core/similarity/chunks.h"

namespace {

constexpr size_t kAverage = 8192;

// The remainder of a 48-byte window by a polynomial over GF(2), with one table for the byte that enters and
// one for the byte that leaves. It only finds the cuts, where ours hashes each chunk too.
class RabinChunker {
 public:
  RabinChunker() {
    for (uint64_t byte = 0; byte < 256; ++byte) {
      reduction_[byte] = remainder(byte << kDegree) | byte << kDegree;
      leaving_[byte] = byte;
      for (size_t i = 1; i < kWindow; ++i) leaving_[byte] = remainder(leaving_[byte] << 8);
    }
  }

  std::vector<size_t> sizes(std::string_view data) const {
    const auto* bytes = reinterpret_cast<const uint8_t*>(data.data());
    std::vector<size_t> sizes;
    uint64_t hash = 0;
    for (size_t at = 0, start = 0; at < data.size(); ++at) {
      if (at >= kWindow) hash ^= leaving_[bytes[at - kWindow]];
      hash = (hash << 8 | bytes[at]) ^ reduction_[hash >> (kDegree - 8)];
      const size_t size = at + 1 - start;
      if ((hash % kAverage == 0 && size >= kAverage / 4) || size == 8 * kAverage || at + 1 == data.size()) {
        sizes.push_back(size);
        start = at + 1;
      }
    }
    return sizes;
  }

 private:
  static constexpr size_t kWindow = 48;
  static constexpr int kDegree = 53;
  static constexpr uint64_t kPolynomial = uint64_t{1} << kDegree | 0b1000111;

  static uint64_t remainder(uint64_t value) {
    while (value >> kDegree != 0) value ^= kPolynomial << (std::bit_width(value) - 1 - kDegree);
    return value;
  }

  std::array<uint64_t, 256> reduction_;
  std::array<uint64_t, 256> leaving_;
};

std::vector<size_t> our_sizes(std::string_view data) {
  rk::Interrupt never;
  std::vector<size_t> sizes;
  for (const auto& chunk : rk::similarity::chunks(data, kAverage, never)) sizes.push_back(chunk.size);
  return sizes;
}

std::string random_bytes(size_t size) {
  std::mt19937 random(1);
  std::string bytes(size, 0);
  for (char& byte : bytes) byte = static_cast<char>(random());
  return bytes;
}

// The two cut in different places, so the counters let the caller check that they did the same job.
template <class Chunker>
void add(const char* name, const std::string& data, Chunker chunker) {
  benchmark::RegisterBenchmark(name, [&data, chunker](benchmark::State& state) {
    std::vector<size_t> sizes;
    for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(sizes = chunker(data));
    state.counters["chunks"] = static_cast<double>(sizes.size());
    state.counters["bytes"] = std::accumulate(sizes.begin(), sizes.end(), 0.0);
  });
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  const std::string data = random_bytes(32'000'000);
  const RabinChunker rabin;
  add("ours", data, our_sizes);
  add("rabin", data, [&](std::string_view bytes) { return rabin.sizes(bytes); });
  benchmark::RunSpecifiedBenchmarks();
}
