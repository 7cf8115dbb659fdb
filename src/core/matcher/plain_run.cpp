#include "core/matcher/plain_run.h"

#include "core/base/vector_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/matcher/plain_run.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rk::matcher::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// The last vector overlaps the one before, and a short text takes narrower ones.
template <class D>
HWY_INLINE size_t lower_vectors(D d, const int8_t* text, size_t size, Stops stops, int8_t* lowered) {
  constexpr size_t kLanes = hn::MaxLanes(D());
  if (size < kLanes) {
    if constexpr (kLanes > 1) return lower_vectors(hn::Half<D>(), text, size, stops, lowered);
    return 0;
  }
  const auto doubled = hn::Set(d, stops.doubled);
  const auto between = [&](auto bytes, int8_t above, int8_t below) HWY_ATTR {
    return hn::And(hn::Gt(bytes, hn::Set(d, above)), hn::Lt(bytes, hn::Set(d, below)));
  };
  const auto is_doubled = [&](auto bytes) HWY_ATTR {
    return hn::Or(hn::Eq(bytes, doubled), between(bytes, stops.alike_above, stops.alike_below));
  };
  for (size_t at = 0;; at = HWY_MIN(at + kLanes, size - kLanes)) {
    const auto bytes = hn::LoadU(d, text + at);
    const auto small =
        hn::Or(bytes, hn::IfThenElseZero(between(bytes, 'A' - 1, 'Z' + 1), hn::Set(d, 'a' - 'A')));
    hn::StoreU(hn::IfThenElse(is_doubled(bytes), doubled, small), d, lowered + at);
    const auto is_stop = hn::Or(hn::Or(hn::Lt(bytes, hn::Zero(d)), hn::Eq(bytes, hn::Set(d, stops.single))),
                                hn::And(is_doubled(bytes), is_doubled(hn::LoadU(d, text + at - 1))));
    if (!hn::AllFalse(d, is_stop)) return at + hn::FindFirstTrue(d, is_stop);
    if (at + kLanes == size) return size;
  }
}

}  // namespace

size_t lower_run(const char* text, size_t size, Stops stops, char* lowered) {
  return lower_vectors(hn::ScalableTag<int8_t>(), reinterpret_cast<const int8_t*>(text), size, stops,
                       reinterpret_cast<int8_t*>(lowered));
}

}  // namespace rk::matcher::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rk::matcher {

HWY_EXPORT(lower_run);

size_t lower_plain_run(const char* text, size_t size, Stops stops, char* lowered) {
  return HWY_DYNAMIC_DISPATCH(lower_run)(text, size, stops, lowered);
}

}  // namespace rk::matcher
#endif
