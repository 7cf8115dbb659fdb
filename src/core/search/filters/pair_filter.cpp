#include "core/search/filters/pair_filter.h"

#include <algorithm>
#include <string_view>

#include "core/base/vector_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/filters/pair_filter.cpp"
#include <hwy/foreach_target.h>

#include "core/search/filters/vector_scan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace rk::search::HWY_NAMESPACE {

#if HWY_TARGET == HWY_AVX3_DL
namespace {

// Highway 1.0 has no operation for this. A narrower vector is widened, and its upper lanes are ignored.
template <class D>
HWY_INLINE hn::Vec<D> look_up(D d, const PairFilter::Table& table, hn::Vec<D> slots) {
  const auto wide_look_up = [&](__m512i wide) HWY_ATTR {
    return _mm512_permutex2var_epi8(_mm512_loadu_si512(&table[0]), wide, _mm512_loadu_si512(&table[64]));
  };
  if constexpr (hn::MaxLanes(d) == 64) {
    return {wide_look_up(slots.raw)};
  } else if constexpr (hn::MaxLanes(d) == 32) {
    return {_mm512_castsi512_si256(wide_look_up(_mm512_zextsi256_si512(slots.raw)))};
  } else {
    return {_mm512_castsi512_si128(wide_look_up(_mm512_zextsi128_si512(slots.raw)))};
  }
}

template <size_t kLength>
struct PairTest {
  const PairFilter::Table* tables;

  bool passes(const uint8_t* position) const {
    return (tables[0][PairFilter::slot(position[0], position[1])] &
            tables[1][PairFilter::slot(position[1], position[2])]) != 0;
  }

  template <class D>
  HWY_INLINE auto passing(D d, const uint8_t* position) const {
    auto buckets = hn::Set(d, UINT8_MAX);
#pragma GCC unroll 8
    for (size_t at = 0; at < kLength; ++at) {
      const auto next = hn::ShiftLeft<PairFilter::kNextShift>(hn::LoadU(d, position + (at + 1) % kLength));
      buckets &= look_up(d, tables[at], hn::Xor(hn::LoadU(d, position + at), next));
    }
    return hn::Ne(buckets, hn::Zero(d));
  }
};

template <size_t kLength>
bool scan_pairs(const PairFilter::Table* tables, const AnchorTable& table, Verifier& verifier, size_t from,
                size_t to) {
  return scan_vectors<hn::ScalableTag<uint8_t>>(PairTest<kLength>{tables}, table, verifier, from, to);
}

}  // namespace

PairFilter::Kernel pair_kernel(size_t length) {
  static constexpr PairFilter::Kernel kKernels[] = {scan_pairs<3>, scan_pairs<4>, scan_pairs<5>,
                                                    scan_pairs<6>, scan_pairs<7>, scan_pairs<8>};
  return kKernels[length - PairFilter::kMinLength];
}
#else
PairFilter::Kernel pair_kernel(size_t) { return nullptr; }
#endif

}  // namespace rk::search::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rk::search {

HWY_EXPORT(pair_kernel);

bool PairFilter::is_available() { return HWY_DYNAMIC_DISPATCH(pair_kernel)(kMinLength) != nullptr; }

PairFilter::PairFilter(const NeedleList& needles, std::span<const Anchor> anchors, size_t length,
                       Interrupt& interrupt)
    : kernel_(HWY_DYNAMIC_DISPATCH(pair_kernel)(length)) {
  tables_.assign(length, Table{}, interrupt);
  // Anchors that are alike share a bucket, where they let the least through.
  Buffer<std::string_view> sorted;
  for (const Anchor anchor : anchors) sorted.push_back(needles[anchor.needle].substr(anchor.offset, length));
  std::ranges::sort(sorted);
  for (size_t rank = 0; rank < sorted.size(); ++rank) {
    for (size_t at = 0; at < length; ++at) {
      tables_[at][slot(sorted[rank][at], sorted[rank][(at + 1) % length])] |=
          1U << rank * kBuckets / sorted.size();
    }
  }
}

}  // namespace rk::search
#endif
