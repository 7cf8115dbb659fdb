#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/search/needles/byte_statistics.h"
#include "core/search/needles/verifier.h"

namespace rk::search {

// The filter for a few needles: it tests a vector of positions at a time, by byte shuffles.
// The anchors are dealt into eight buckets. For each byte of the anchor, a table gives the buckets that allow
// a nibble there, and a position passes if one bucket allows all its nibbles.
class NibbleFilter {
 public:
  static constexpr size_t kBuckets = 8;
  static constexpr size_t kMaxLength = 8;
  static constexpr size_t kMaxNeedles = 512;

  // Longer anchors are told apart by their low nibbles alone, at less than half the cost a byte.
  static constexpr bool uses_high_nibbles(size_t length) { return length <= 4; }

  using Table = std::array<uint8_t, 16>;
  using Kernel = bool (*)(const NibbleFilter&, const AnchorTable&, Verifier&, size_t from, size_t to);

  NibbleFilter() = default;
  NibbleFilter(const NeedleList& needles, std::span<const Anchor> anchors, size_t length);

  // See Group::scan.
  bool scan(const AnchorTable& table, Verifier& verifier, size_t from, size_t to) const {
    return kernel_(*this, table, verifier, from, to);
  }

  const Table& low(size_t at) const { return low_[at]; }
  const Table& high(size_t at) const { return high_[at]; }

  // The share of positions that would pass in a text of independent bytes.
  double pass_rate(const ByteStatistics& statistics) const;

  size_t memory() const { return 0; }

 private:
  alignas(16) std::array<Table, kMaxLength> low_{};
  alignas(16) std::array<Table, kMaxLength> high_{};
  size_t length_ = 0;
  Kernel kernel_ = nullptr;
};

}  // namespace rk::search
