#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/search/needles/verifier.h"

namespace rk::search {

// The filter for many needles: a Bloom filter of hashed windows, one word for each look-up.
// It holds `stride` consecutive windows of each anchor, so the scan need only hash every stride-th position.
class WindowFilter {
 public:
  static constexpr size_t kMaxStride = 8;

  // Up to this width a window is hashed by one load and one multiplication.
  static constexpr size_t kNarrowWindow = 8;

  // What the scan needs, small enough to live in registers.
  struct Probe {
    const uint64_t* words;
    uint64_t factor;
    size_t window;
    size_t stride;
    unsigned shift;
  };

  using Kernel = bool (*)(const Probe&, const AnchorTable&, Verifier&, size_t from, size_t to);

  // Takes a shorter stride than `stride` if the needles show that its windows would often match.
  WindowFilter(const NeedleList& needles, std::span<const Anchor> anchors, size_t length, size_t stride,
               Interrupt& interrupt);

  // See Group::scan.
  bool scan(const AnchorTable& table, Verifier& verifier, size_t from, size_t to) const {
    return kernel_(probe_, table, verifier, from, to);
  }

  size_t memory() const { return words_.capacity() * sizeof(uint64_t); }

 private:
  void reset(size_t needles, size_t length, size_t stride, Interrupt& interrupt);
  void insert(const NeedleList& needles, Anchor anchor);
  double try_stride(const NeedleList& needles, std::span<const Anchor> anchors, size_t length, size_t stride,
                    Interrupt& interrupt);
  uint64_t hash(const char* window) const;

  Buffer<uint64_t> words_;
  Probe probe_{};
  Kernel kernel_;
};

}  // namespace rk::search
