// Finds patterns by the bytes that a text must start or end with. These count in 1, 2, 4, 8 or 16, so a text
// takes at most ten look-ups.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/base/buffer.h"
#include "core/search/needles/byte_compare.h"

namespace rk::matcher {

class EndIndex {
 public:
  struct Key {
    uint32_t hash;
    uint32_t kind;  // One bit: the number of bytes, moved up by kBackShift at the back of a text.
  };

  struct Entry {
    Key key;
    uint32_t pattern;
  };

  static size_t bytes_of(uint32_t kind) { return uint8_t(kind | kind >> kBackShift); }

  // The literal is not empty.
  static Key front_key(std::string_view literal) {
    return key_of(literal, std::bit_floor(std::min(literal.size(), kMaxBytes)));
  }
  static Key back_key(std::string_view literal) {
    return key_of(literal, std::bit_floor(std::min(literal.size(), kMaxBytes)) << kBackShift);
  }

  void build(std::span<const Entry> entries, Interrupt& interrupt) {
    // While they fit in the cache, nearly all buckets are empty, which the processor then predicts.
    constexpr size_t kCachedBuckets = 1 << 15;
    mask_ = std::bit_ceil(std::max(2 * entries.size(), std::min(32 * entries.size(), kCachedBuckets))) - 1;
    starts_.assign(mask_ + 2, 0, interrupt);
    for (const Entry& entry : entries) {
      kinds_ |= entry.key.kind;
      ++starts_[entry.key.hash & mask_];
      interrupt.advance();
    }
    for (size_t bucket = 1; bucket < starts_.size(); ++bucket, interrupt.advance())
      starts_[bucket] += starts_[bucket - 1];
    entries_.resize(entries.size());
    for (size_t at = entries.size(); at-- > 0; interrupt.advance())
      entries_[--starts_[entries[at].key.hash & mask_]] = entries[at];
  }

  // Calls visit(pattern) for each whose key the text may have, and returns false as soon as that does.
  template <class Visit>
  bool for_each_candidate(std::string_view text, Interrupt& interrupt, Visit&& visit) const {
    for (uint32_t kinds = kinds_; kinds != 0; kinds &= kinds - 1) {
      const uint32_t kind = kinds & -kinds;
      if (bytes_of(kind) > text.size()) continue;
      const uint32_t hash = key_of(text, kind).hash;
      for (uint32_t at = starts_[hash & mask_]; at < starts_[(hash & mask_) + 1]; ++at, interrupt.advance()) {
        const Entry& entry = entries_[at];
        if (entry.key.hash == hash && entry.key.kind == kind && !visit(entry.pattern)) return false;
      }
    }
    return true;
  }

  size_t memory() const {
    return starts_.capacity() * sizeof(uint32_t) + entries_.capacity() * sizeof(Entry);
  }

 private:
  static constexpr size_t kMaxBytes = 16;
  static constexpr unsigned kBackShift = 8;

  static Key key_of(std::string_view text, uint32_t kind) {
    using search::load;
    constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
    const size_t size = bytes_of(kind);
    const char* bytes = kind > kMaxBytes ? text.data() + text.size() - size : text.data();
    const uint64_t word = size == 16 ? load<uint64_t>(bytes) ^ std::rotl(load<uint64_t>(bytes + 8) * kOdd, 32)
                          : size == 8 ? load<uint64_t>(bytes)
                          : size == 4 ? load<uint32_t>(bytes)
                          : size == 2 ? load<uint16_t>(bytes)
                                      : uint8_t(*bytes);
    const uint64_t mixed = (word + (uint64_t{kind} << 40)) * kOdd;
    return {uint32_t((mixed ^ mixed >> 32) * kOdd >> 32), kind};
  }

  uint32_t kinds_ = 0;
  size_t mask_ = 0;
  Buffer<uint32_t> starts_;  // Of each bucket's entries.
  Buffer<Entry> entries_;
};

}  // namespace rk::matcher
