#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace rk::cli {

// The durations of timed calls, in 64 buckets for each doubling. Size follows their range, not their number.
// The core's buckets are coarser, and a log's percentiles are promised to be durations that it holds.
class Latencies {
 public:
  struct Bucket {
    float longest_ms;
    uint32_t calls;
  };

  void add(double ms);
  // For calls that were counted elsewhere, in buckets of their own.
  void add(std::span<const Bucket> buckets, double total_ms, double max_ms);
  // For calls of which only the sum is known. Then there are no percentiles.
  void add_sum(uint64_t calls, double total_ms);
  void merge(const Latencies& other);

  uint64_t calls() const { return calls_; }
  std::span<const Bucket> buckets() const;
  size_t bytes() const { return buckets_.capacity() * sizeof(Bucket); }

  std::optional<double> mean_ms() const;
  std::optional<double> max_ms() const;
  // A logged duration that is at least percentile_disc's, and at most 1/64 above it.
  std::optional<double> percentile_ms(unsigned percent) const;

 private:
  void add_bucket(Bucket bucket) const;
  void file_waiting() const;

  mutable std::vector<Bucket> buckets_;  // Sorted, and none empty.
  // Durations are filed in batches, because a shape's buckets are seldom in the processor's cache.
  mutable std::array<float, 32> waiting_{};
  mutable size_t waiting_count_ = 0;
  uint64_t calls_ = 0;
  double total_ms_ = 0;
  double max_ms_ = 0;
  uint64_t summed_calls_ = 0;
};

}  // namespace rk::cli
