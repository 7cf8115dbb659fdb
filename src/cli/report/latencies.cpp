#include "cli/report/latencies.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace rk::cli {
namespace {

// The exponent, and 6 of the mantissa's 23 bits.
uint32_t key_of(const Latencies::Bucket& bucket) { return std::bit_cast<uint32_t>(bucket.longest_ms) >> 17; }

// The place of a bucket with that key, or else as lower_bound, but without a branch on the comparison, which
// goes either way.
size_t place_of(std::span<const Latencies::Bucket> buckets, uint32_t key) {
  if (buckets.empty()) return 0;
  // A busy shape has no empty bucket around its middle, so there the key tells the place.
  const size_t middle = buckets.size() / 2, guess = middle + key - key_of(buckets[middle]);
  if (guess < buckets.size() && key_of(buckets[guess]) == key) return guess;
  size_t first = 0;
  for (size_t size = buckets.size(); size > 1; size -= size / 2) {
    first += (key_of(buckets[first + size / 2]) < key) * (size / 2);
  }
  return first + (key_of(buckets[first]) < key);
}

}  // namespace

void Latencies::add_bucket(Bucket bucket) const {
  const auto place = buckets_.begin() + place_of(buckets_, key_of(bucket));
  if (place != buckets_.end() && key_of(*place) == key_of(bucket) &&
      place->calls <= UINT32_MAX - bucket.calls) {
    place->longest_ms = std::max(place->longest_ms, bucket.longest_ms);
    place->calls += bucket.calls;
    return;
  }
  const auto index = place - buckets_.begin();
  // These are most of the program's memory, so they do not double.
  if (buckets_.size() == buckets_.capacity()) buckets_.reserve(buckets_.size() * 5 / 4 + 2);
  buckets_.insert(buckets_.begin() + index, bucket);
}

void Latencies::file_waiting() const {
  // Asked for at once, the buckets arrive together and not one by one.
  constexpr size_t kBucketsInLine = 64 / sizeof(Bucket);
  for (size_t at = 0; waiting_count_ > 0 && at < buckets_.size(); at += kBucketsInLine)
    __builtin_prefetch(&buckets_[at]);
  for (const float ms : std::span(waiting_).first(waiting_count_)) add_bucket({ms, 1});
  waiting_count_ = 0;
}

std::span<const Latencies::Bucket> Latencies::buckets() const {
  file_waiting();
  return buckets_;
}

void Latencies::add(double ms) {
  waiting_[waiting_count_++] = static_cast<float>(ms);
  if (waiting_count_ == waiting_.size()) file_waiting();
  ++calls_;
  total_ms_ += ms;
  max_ms_ = std::max(max_ms_, ms);
}

void Latencies::add(std::span<const Bucket> buckets, double total_ms, double max_ms) {
  for (const Bucket bucket : buckets) {
    add_bucket(bucket);
    calls_ += bucket.calls;
  }
  total_ms_ += total_ms;
  max_ms_ = std::max(max_ms_, max_ms);
}

void Latencies::add_sum(uint64_t calls, double total_ms) {
  calls_ += calls;
  summed_calls_ += calls;
  total_ms_ += total_ms;
}

void Latencies::merge(const Latencies& other) {
  add(other.buckets(), other.total_ms_, other.max_ms_);
  add_sum(other.summed_calls_, 0);
}

std::optional<double> Latencies::mean_ms() const {
  return calls_ > 0 ? std::optional(total_ms_ / static_cast<double>(calls_)) : std::nullopt;
}

std::optional<double> Latencies::max_ms() const {
  return calls_ > 0 && summed_calls_ == 0 ? std::optional(max_ms_) : std::nullopt;
}

std::optional<double> Latencies::percentile_ms(unsigned percent) const {
  if (summed_calls_ > 0) return std::nullopt;
  uint64_t calls = 0;
  for (const Bucket& bucket : buckets()) {
    calls += bucket.calls;
    if (calls * 100 < calls_ * percent) continue;
    // The server logs microseconds, so further digits are the float's own.
    return calls == calls_ ? max_ms_ : std::min(std::round(bucket.longest_ms * 1e3) / 1e3, max_ms_);
  }
  return std::nullopt;
}

}  // namespace rk::cli
