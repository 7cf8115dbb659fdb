#include "core/search/filters/byte_filter.h"

#include "core/base/vector_config.h"
#include "core/search/needles/byte_statistics.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/filters/byte_filter.cpp"
#include <hwy/foreach_target.h>

#include "core/search/filters/vector_scan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace rk::search::HWY_NAMESPACE {
namespace {

struct ByteTest {
  const ByteFilter::Probe& probe;

  bool passes(const uint8_t* position) const {
    return position[probe.offsets[0]] == probe.bytes[0] && position[probe.offsets[1]] == probe.bytes[1];
  }

  template <class D>
  HWY_INLINE auto passing(D d, const uint8_t* position) const {
    return hn::And(both_equal(d, position, 0), both_equal(d, position, 2));
  }

  template <class D>
  HWY_INLINE auto roughly_passing(D d, const uint8_t* position) const {
    return both_equal(d, position, 0);
  }

  size_t first_offset() const { return probe.offsets[0]; }

  template <class D>
  HWY_INLINE auto both_equal(D d, const uint8_t* position, size_t pair) const {
    const auto differs = [&](size_t at) HWY_ATTR {
      return hn::Xor(hn::LoadU(d, position + probe.offsets[at]), hn::Set(d, probe.bytes[at]));
    };
    return hn::Eq(hn::Or(differs(pair), differs(pair + 1)), hn::Zero(d));
  }
};

bool scan_bytes(const ByteFilter::Probe& probe, const AnchorTable& table, Verifier& verifier, size_t from,
                size_t to) {
  return scan_vectors<hn::ScalableTag<uint8_t>>(ByteTest{probe}, table, verifier, from, to);
}

template <class D>
HWY_INLINE bool passes_anywhere(const ByteTest test, const uint8_t* text, size_t positions) {
  constexpr size_t kLanes = hn::MaxLanes(D());
  if constexpr (kLanes < 16) {
    return true;
  } else {
    if (HWY_UNLIKELY(positions < kLanes)) return passes_anywhere<hn::Half<D>>(test, text, positions);
    for (size_t base = 0;; base += kVectors * kLanes) {
      prefetch<kVectors * kLanes>(text + base);
      if (any_passes(D(), test, text, base, positions - kLanes)) return true;
      if (base + kVectors * kLanes >= positions) return false;
    }
  }
}

bool glance_at_bytes(const ByteFilter::Probe& probe, const char* text, size_t positions) {
  return passes_anywhere<hn::ScalableTag<uint8_t>>(ByteTest{probe}, reinterpret_cast<const uint8_t*>(text),
                                                   positions);
}

}  // namespace

ByteFilter::Kernel byte_kernel() { return scan_bytes; }
ByteFilter::Glance byte_glance() { return glance_at_bytes; }

}  // namespace rk::search::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rk::search {

HWY_EXPORT(byte_kernel);
HWY_EXPORT(byte_glance);

// A byte next to one that is taken, or equal to it, tells less. A short anchor has a byte compared twice.
ByteFilter::ByteFilter(std::string_view anchor)
    : kernel_(HWY_DYNAMIC_DISPATCH(byte_kernel)()),
      glance_(HWY_DYNAMIC_DISPATCH(byte_glance)()),
      anchor_bytes_(anchor.size()) {
  constexpr int kTaken = 100;
  std::array<int, kMaxAnchorBytes> scores;
  for (size_t at = 0; at < anchor.size(); ++at) scores[at] = kCommonness[uint8_t(anchor[at])];
  for (size_t pick = 0; pick < kBytes; ++pick) {
    const size_t best = std::min_element(scores.begin(), scores.begin() + anchor.size()) - scores.begin();
    probe_.offsets[pick] = best;
    probe_.bytes[pick] = anchor[best];
    for (size_t at = 0; at < anchor.size(); ++at) {
      scores[at] += at == best ? kTaken : (at + 1 == best || at == best + 1) + (anchor[at] == anchor[best]);
    }
  }
}

}  // namespace rk::search
#endif
