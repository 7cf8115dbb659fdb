#include "core/search/filters/nibble_filter.h"

#include <algorithm>
#include <numeric>
#include <string_view>
#include <utility>

#include "core/base/vector_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/filters/nibble_filter.cpp"
#include <hwy/foreach_target.h>

#include "core/search/filters/vector_scan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace rk::search::HWY_NAMESPACE {
namespace {

template <size_t kLength>
struct NibbleTest {
  const NibbleFilter& filter;

  bool passes(const uint8_t* position) const {
    unsigned buckets = UINT8_MAX;
    for (size_t at = 0; at < std::min<size_t>(kLength, 3); ++at) {
      buckets &= filter.low(at)[position[at] & 15] & filter.high(at)[position[at] >> 4];
    }
    return buckets != 0;
  }

  template <class D>
  HWY_INLINE auto passing(D d, const uint8_t* position) const {
    auto buckets = hn::Set(d, UINT8_MAX);
#pragma GCC unroll 8
    for (size_t at = 0; at < kLength; ++at) {
      const auto bytes = hn::LoadU(d, position + at);
      buckets &= hn::TableLookupBytes(hn::LoadDup128(d, filter.low(at).data()), bytes & hn::Set(d, 15));
      if constexpr (NibbleFilter::uses_high_nibbles(kLength)) {
        buckets &= hn::TableLookupBytes(hn::LoadDup128(d, filter.high(at).data()), hn::ShiftRight<4>(bytes));
      }
    }
    return hn::Ne(buckets, hn::Zero(d));
  }
};

template <size_t kLength>
bool scan_nibbles(const NibbleFilter& filter, const AnchorTable& table, Verifier& verifier, size_t from,
                  size_t to) {
  return scan_vectors<hn::ScalableTag<uint8_t>>(NibbleTest<kLength>{filter}, table, verifier, from, to);
}

}  // namespace

NibbleFilter::Kernel nibble_kernel(size_t length) {
  static constexpr NibbleFilter::Kernel kKernels[NibbleFilter::kMaxLength] = {
      scan_nibbles<1>, scan_nibbles<2>, scan_nibbles<3>, scan_nibbles<4>,
      scan_nibbles<5>, scan_nibbles<6>, scan_nibbles<7>, scan_nibbles<8>};
  return kKernels[length - 1];
}

}  // namespace rk::search::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rk::search {

HWY_EXPORT(nibble_kernel);

NibbleFilter::NibbleFilter(const NeedleList& needles, std::span<const Anchor> anchors, size_t length)
    : length_(length), kernel_(HWY_DYNAMIC_DISPATCH(nibble_kernel)(length)) {
  // Anchors that are alike share a bucket, where they let the least through: above all, those that have a
  // rare byte in the same place.
  struct Ranked {
    size_t first_rare;
    std::string_view bytes;
  };
  Buffer<Ranked, 32> ranked;
  for (const Anchor anchor : anchors) {
    const std::string_view bytes = needles[anchor.needle].substr(anchor.offset, length);
    const auto rare = std::ranges::find_if(bytes, [](uint8_t byte) { return kCommonness[byte] <= 1; });
    ranked.push_back({size_t(rare - bytes.begin()), bytes});
  }
  std::ranges::sort(ranked, {},
                    [](const Ranked& anchor) { return std::pair(anchor.first_rare, anchor.bytes); });
  size_t bucket = 0;
  size_t in_bucket = 0;
  for (size_t rank = 0; rank < ranked.size(); ++rank, ++in_bucket) {
    const bool is_full = in_bucket * (kBuckets - bucket - 1) >= ranked.size() - rank;
    const bool is_unlike = rank > 0 && ranked[rank].first_rare != ranked[rank - 1].first_rare;
    if (bucket + 1 < kBuckets && in_bucket > 0 &&
        (is_full || (is_unlike && uses_high_nibbles(length)) || ranked.size() <= kBuckets)) {
      ++bucket;
      in_bucket = 0;
    }
    for (size_t at = 0; at < length; ++at) {
      low_[at][uint8_t(ranked[rank].bytes[at]) & 15] |= 1U << bucket;
      high_[at][uint8_t(ranked[rank].bytes[at]) >> 4] |= 1U << bucket;
    }
  }
}

double NibbleFilter::pass_rate(const ByteStatistics& statistics) const {
  std::array<double, kBuckets> rates;
  rates.fill(1);
  for (size_t at = 0; at < length_; ++at) {
    std::array<double, kBuckets> allowed{};
    for (unsigned byte = 0; byte < 256; ++byte) {
      const double frequency = statistics.frequency(byte);
      unsigned buckets =
          low_[at][byte & 15] & (uses_high_nibbles(length_) ? high_[at][byte >> 4] : UINT8_MAX);
      for (; buckets != 0; buckets &= buckets - 1) allowed[std::countr_zero(buckets)] += frequency;
    }
    for (size_t bucket = 0; bucket < kBuckets; ++bucket) rates[bucket] *= allowed[bucket];
  }
  return std::min(1.0, std::accumulate(rates.begin(), rates.end(), 0.0));
}

}  // namespace rk::search
#endif
