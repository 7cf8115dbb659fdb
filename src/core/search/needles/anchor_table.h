#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/search/needles/anchors.h"
#include "core/search/needles/byte_compare.h"

namespace rk::search {

inline constexpr uint64_t kHeadFactor = 0x9E3779B97F4A7C15;
inline constexpr uint64_t kTailFactor = 0xD1B54A32D192ED03;

// Hashes from 1 to kMaxAnchorBytes bytes, and reads no others. The high bits are the good ones.
inline uint64_t hash_window(const char* bytes, size_t length) {
  if (length >= 8)
    return load<uint64_t>(bytes) * kHeadFactor + load<uint64_t>(bytes + length - 8) * kTailFactor;
  if (length >= 4)
    return load<uint32_t>(bytes) * kHeadFactor + load<uint32_t>(bytes + length - 4) * kTailFactor;
  return (uint8_t(bytes[0]) | uint8_t(bytes[length / 2]) << 8 | uint8_t(bytes[length - 1]) << 16) *
         kHeadFactor;
}

// From the bytes at a position of the text to the needles that may have their anchor there.
// All its anchors have one length. It takes 16 bytes a needle.
class AnchorTable {
 public:
  AnchorTable() = default;
  AnchorTable(const NeedleList& needles, std::span<const Anchor> anchors, size_t length,
              Interrupt& interrupt);

  size_t anchor_length() const { return length_; }

  // Candidates are a part of these.
  std::span<const Anchor> anchors() const { return anchors_.span(); }

  // How many anchors the bucket of an average anchor holds.
  double crowding(Interrupt& interrupt) const;

  // Every anchor equal to these bytes, and now and then some others.
  std::span<const Anchor> candidates(const char* bytes) const {
    const uint64_t hash = hash_window(bytes, length_);
    const Bucket* bucket = &buckets_[bucket_of(hash)];
    if ((~bucket->tags & tags_of(hash)) != 0) return {};
    return {&anchors_[bucket[0].first], bucket[1].first - bucket[0].first};
  }

  size_t memory() const {
    return buckets_.capacity() * sizeof(Bucket) + anchors_.capacity() * sizeof(Anchor);
  }

 private:
  struct Bucket {
    uint32_t first;
    uint32_t tags;  // A Bloom filter of the bucket's hashes.
  };

  size_t bucket_of(uint64_t hash) const { return (hash >> 32) * anchors_.size() >> 32; }
  static uint32_t tags_of(uint64_t hash) { return 1U << (hash >> 32 & 31) | 1U << (hash >> 37 & 31); }

  Buffer<Bucket> buckets_;
  Buffer<Anchor> anchors_;
  size_t length_ = 0;
};

}  // namespace rk::search
