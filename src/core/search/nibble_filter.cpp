#include "core/search/nibble_filter.h"

#include <algorithm>
#include <bit>
#include <string_view>

#include "core/base/vector_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/nibble_filter.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rk::search::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <size_t kLength>
constexpr bool kUsesHighNibbles = kLength <= NibbleFilter::kMaxLengthWithHighNibbles;

template <size_t kLength>
bool scan_bytes(const NibbleFilter& filter, const AnchorTable& table, Verifier& verifier, size_t from,
                size_t to) {
  const auto* text = reinterpret_cast<const uint8_t*>(verifier.text().data());
  for (size_t position = from; position < to; ++position) {
    unsigned buckets = UINT8_MAX;
    for (size_t at = 0; at < std::min<size_t>(kLength, 3); ++at) {
      buckets &= filter.low(at)[text[position + at] & 15] & filter.high(at)[text[position + at] >> 4];
    }
    if (buckets != 0 && verifier.stops_at(table, position)) return true;
  }
  return false;
}

#if HWY_TARGET != HWY_SCALAR

HWY_NOINLINE bool stops_at_any(const AnchorTable& table, Verifier& verifier, size_t base,
                               uint64_t positions) {
  for (; positions != 0; positions &= positions - 1) {
    if (verifier.stops_at(table, base + std::countr_zero(positions))) return true;
  }
  return false;
}

// One bit for each of a vector's worth of positions.
template <size_t kLength, class D>
HWY_INLINE uint64_t passing(D d, const NibbleFilter& filter, const uint8_t* text) {
  auto buckets = hn::Set(d, UINT8_MAX);
#pragma GCC unroll 8
  for (size_t at = 0; at < kLength; ++at) {
    const auto bytes = hn::LoadU(d, text + at);
    buckets &= hn::TableLookupBytes(hn::LoadDup128(d, filter.low(at).data()), bytes & hn::Set(d, 15));
    if constexpr (kUsesHighNibbles<kLength>) {
      buckets &= hn::TableLookupBytes(hn::LoadDup128(d, filter.high(at).data()), hn::ShiftRight<4>(bytes));
    }
  }
  uint64_t bits = 0;
  hn::StoreMaskBits(d, buckets != hn::Zero(d), reinterpret_cast<uint8_t*>(&bits));
  return bits;
}

// Nothing past the text is read: the last vector overlaps the one before, and a short text takes narrower
// ones.
template <size_t kLength, class D>
bool scan_vectors(const NibbleFilter& filter, const AnchorTable& table, Verifier& verifier, size_t from,
                  size_t to) {
  const D d;
  constexpr size_t kLanes = hn::MaxLanes(D());
  if (to - from < kLanes) {
    if constexpr (kLanes > 16) {
      return scan_vectors<kLength, hn::Half<D>>(filter, table, verifier, from, to);
    } else {
      return scan_bytes<kLength>(filter, table, verifier, from, to);
    }
  }
  const auto* text = reinterpret_cast<const uint8_t*>(verifier.text().data());
  const size_t last = to - kLanes;
  for (size_t base = from;; base += kLanes) {
    // The inner loop makes no call, so the tables stay in registers.
    uint64_t bits = 0;
    while (base < last && (bits = passing<kLength>(d, filter, text + base)) == 0) base += kLanes;
    if (base >= last) {
      bits = passing<kLength>(d, filter, text + last) >> (base - last);
      return bits != 0 && stops_at_any(table, verifier, base, bits);
    }
    if (stops_at_any(table, verifier, base, bits)) return true;
  }
}

template <size_t kLength>
constexpr NibbleFilter::Kernel kKernel = scan_vectors<kLength, hn::ScalableTag<uint8_t>>;
#else
template <size_t kLength>
constexpr NibbleFilter::Kernel kKernel = scan_bytes<kLength>;
#endif

}  // namespace

NibbleFilter::Kernel nibble_kernel(size_t length) {
  static constexpr NibbleFilter::Kernel kKernels[NibbleFilter::kMaxLength] = {
      kKernel<1>, kKernel<2>, kKernel<3>, kKernel<4>, kKernel<5>, kKernel<6>, kKernel<7>, kKernel<8>};
  return kKernels[length - 1];
}

}  // namespace rk::search::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rk::search {

HWY_EXPORT(nibble_kernel);

NibbleFilter::NibbleFilter(const NeedleList& needles, std::span<const Anchor> anchors, size_t length)
    : kernel_(HWY_DYNAMIC_DISPATCH(nibble_kernel)(length)) {
  Buffer<std::string_view, kMaxNeedles> sorted;
  for (const Anchor anchor : anchors) sorted.push_back(needles[anchor.needle].substr(anchor.offset, length));
  // Anchors that are alike share a bucket, where they let the least through.
  std::sort(sorted.begin(), sorted.end());
  for (size_t rank = 0; rank < sorted.size(); ++rank) {
    const uint8_t bucket = 1U << (rank * kBuckets / sorted.size());
    for (size_t at = 0; at < length; ++at) {
      low_[at][uint8_t(sorted[rank][at]) & 15] |= bucket;
      high_[at][uint8_t(sorted[rank][at]) >> 4] |= bucket;
    }
  }
}

}  // namespace rk::search
#endif
