#include "core/search/set/ascii_case.h"

#include <algorithm>
#include <cstdint>

#include "core/base/vector_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/set/ascii_case.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rk::search::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// The last vector overlaps the one before, and a short text takes narrower ones.
template <bool kLowers, class D>
HWY_INLINE bool check_vectors(D d, const int8_t* text, size_t size, int8_t* lowered) {
  constexpr size_t kLanes = hn::MaxLanes(D());
  if (size < kLanes) {
    if constexpr (kLanes > 1) return check_vectors<kLowers>(hn::Half<D>(), text, size, lowered);
    return true;
  }
  auto seen = hn::Zero(d);
  const auto check_at = [&](size_t at) HWY_ATTR {
    const auto bytes = hn::LoadU(d, text + at);
    if constexpr (kLowers) {
      const auto is_upper = hn::And(hn::Gt(bytes, hn::Set(d, 'A' - 1)), hn::Lt(bytes, hn::Set(d, 'Z' + 1)));
      hn::StoreU(hn::Or(bytes, hn::IfThenElseZero(is_upper, hn::Set(d, 'a' - 'A'))), d, lowered + at);
    }
    seen = hn::Or(seen, bytes);
  };
  for (size_t at = 0; at + kLanes < size; at += kLanes) check_at(at);
  check_at(size - kLanes);
  return hn::AllFalse(d, hn::Lt(seen, hn::Zero(d)));
}

}  // namespace

bool check_slice(const char* text, size_t size, char* lowered) {
  const hn::ScalableTag<int8_t> d;
  const auto* bytes = reinterpret_cast<const int8_t*>(text);
  return lowered == nullptr ? check_vectors<false>(d, bytes, size, nullptr)
                            : check_vectors<true>(d, bytes, size, reinterpret_cast<int8_t*>(lowered));
}

}  // namespace rk::search::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rk::search {

HWY_EXPORT(check_slice);

bool is_ascii(std::string_view text, Interrupt& interrupt) { return lower_ascii(text, nullptr, interrupt); }

bool lower_ascii(std::string_view text, char* lowered, Interrupt& interrupt) {
  for (size_t from = 0; from < text.size(); from += Interrupt::kUnitsPerPoll) {
    const size_t size = std::min(Interrupt::kUnitsPerPoll, text.size() - from);
    if (!HWY_DYNAMIC_DISPATCH(check_slice)(text.data() + from, size,
                                           lowered != nullptr ? lowered + from : nullptr))
      return false;
    interrupt.advance(size);
  }
  return true;
}

}  // namespace rk::search
#endif
