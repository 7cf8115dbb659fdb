// The slowest recent call of each plan, with its values. Nothing here reaches a period, and so none a file.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "core/stats/model/figures.h"
#include "core/stats/model/key.h"
#include "core/stats/model/latency_buckets.h"
#include "core/stats/table/pool.h"

namespace rk::stats {

// Orders calls by how slow and how recent they are. Taking twice as long is worth five minutes.
inline Time rank_of_call(Time end, Time duration) {
  return end + static_cast<Time>(bucket_of(duration) * (5 * kMinute / kBucketsPerDoubling));
}

class Examples {
 public:
  struct Example {
    std::string text;
    Time end;
  };

  Examples(Region& region, uint32_t shapes);

  // When room runs out, those of the lowest rank go.
  void offer(const Key& shape, uint64_t plan, Time end, Time duration, std::string_view text);
  std::optional<Example> find(const Key& shape, uint64_t plan);
  void forget_before(Time end);

 private:
  static constexpr size_t kWays = 8;

  struct Kept {
    Relaxed<uint64_t> id;  // 0 if the place is free.
    Relaxed<Time> rank;
    Time end;
    PooledText text;
  };

  static uint64_t id_of(const Key& shape, uint64_t plan) { return mix(Key::Hash()(shape), plan) | 1; }
  std::span<Kept> set_of(uint64_t id) const {
    return kept_.subspan(id / 2 % (kept_.size() / kWays) * kWays, kWays);
  }
  void drop(Kept& kept);

  std::span<Kept> kept_;
  Pool cells_;
  SpinLock lock_;
};

}  // namespace rk::stats
