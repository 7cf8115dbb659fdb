#include "core/search/filters/window_filter.h"

#include <algorithm>
#include <bit>

#include "core/base/vector_config.h"
#include "core/search/filters/costs.h"
#include "core/search/filters/window_bits.h"

// The kernel is scalar. It is compiled for each target to get the shifts that came with AVX2.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/filters/window_filter.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rk::search::HWY_NAMESPACE {
namespace {

using Probe = WindowFilter::Probe;

constexpr size_t kUnroll = 4;

// A window at `position` stands for the anchors that start there or up to stride - 1 bytes before.
HWY_NOINLINE bool stops_near(const AnchorTable& table, Verifier& verifier, size_t position, size_t stride,
                             size_t to) {
  for (size_t start = position + 1 - stride; start < std::min(position + 1, to); ++start) {
    if (verifier.stops_at(table, start)) return true;
  }
  return false;
}

template <bool kNarrow>
bool scan_windows(const Probe& shared_probe, const AnchorTable& table, Verifier& verifier, size_t from,
                  size_t to) {
  const Probe probe = shared_probe;
  const char* text = verifier.text().data();
  const size_t size = verifier.text().size();
  const size_t stride = probe.stride;
  if (size < sizeof(uint64_t)) return stops_near(table, verifier, to - 1, to - from, to);

  const auto hash_at = [&](size_t position) HWY_ATTR {
    if constexpr (kNarrow) return load<uint64_t>(text + position) * probe.factor;
    return hash_wide_window(text + position, probe.window);
  };
  const size_t end = to + stride - 1;
  const size_t loadable_end = std::min(end, size - sizeof(uint64_t) + 1);
  size_t position = from + stride - 1;
  while (position + (kUnroll - 1) * stride < loadable_end) {
#pragma GCC unroll 4
    for (size_t step = 0; step < kUnroll; ++step, position += stride) {
      if (HWY_UNLIKELY(may_hold(probe, hash_at(position))) &&
          stops_near(table, verifier, position, stride, to)) {
        return true;
      }
    }
  }
  // The last windows are cut out of the last word of the text. Surplus steps cost less than a branch would.
  while (position < end) {
#pragma GCC unroll 4
    for (size_t step = 0; step < kUnroll; ++step, position += stride) {
      const size_t loaded = std::min(position, loadable_end - 1);
      const uint64_t hash =
          kNarrow ? (load<uint64_t>(text + loaded) >> (8 * (position - loaded) & 63)) * probe.factor
                  : hash_at(loaded);
      if (HWY_UNLIKELY(may_hold(probe, hash)) && stops_near(table, verifier, position, stride, to))
        return true;
    }
  }
  return false;
}

}  // namespace

WindowFilter::Kernel window_kernel(size_t window) {
  return window <= WindowFilter::kNarrowWindow ? scan_windows<true> : scan_windows<false>;
}

}  // namespace rk::search::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rk::search {
namespace {

// A trial leaves out about this many needles, and at most one in four, to stand in for the text.
constexpr size_t kTrialNeedles = 256;
constexpr size_t kTrialBytesPerNeedle = 64;

size_t held_out_step(size_t needles) { return std::max<size_t>(4, needles / kTrialNeedles); }

}  // namespace

HWY_EXPORT(window_kernel);

WindowFilter::WindowFilter(const NeedleList& needles, std::span<const Anchor> anchors, size_t length,
                           size_t stride, Interrupt& interrupt) {
  size_t best_stride = stride;
  double best_cost = try_stride(needles, anchors, length, stride, interrupt);
  for (stride /= 2; stride > 0 && window_cost(anchors.size(), length - stride + 1, stride, 0) < best_cost;
       stride /= 2) {
    if (const double cost = try_stride(needles, anchors, length, stride, interrupt); cost < best_cost) {
      best_cost = cost;
      best_stride = stride;
    }
  }
  if (probe_.stride != best_stride) try_stride(needles, anchors, length, best_stride, interrupt);
  for (size_t at = 0; at < anchors.size(); at += held_out_step(anchors.size())) insert(needles, anchors[at]);
  kernel_ = HWY_DYNAMIC_DISPATCH(window_kernel)(probe_.window);
}

// Fills the filter with all but the held-out needles, and returns the cost of scanning those.
double WindowFilter::try_stride(const NeedleList& needles, std::span<const Anchor> anchors, size_t length,
                                size_t stride, Interrupt& interrupt) {
  reset(anchors.size(), length, stride, interrupt);
  const size_t step = held_out_step(anchors.size());
  for (size_t held_out = 0; held_out < anchors.size(); held_out += step) {
    for (size_t at = held_out + 1; at < std::min(held_out + step, anchors.size()); ++at) {
      insert(needles, anchors[at]);
      interrupt.advance(stride);
    }
  }
  size_t windows = 0;
  size_t passed = 0;
  for (size_t held_out = 0; held_out < anchors.size(); held_out += step) {
    const std::string_view needle = needles[anchors[held_out].needle];
    const size_t count = std::min(needle.size() - probe_.window + 1, kTrialBytesPerNeedle);
    const size_t first =
        std::min<size_t>(anchors[held_out].offset, needle.size() - probe_.window + 1 - count);
    for (size_t at = first; at < first + count; ++at) passed += may_hold(probe_, hash(&needle[at]));
    windows += count;
  }
  // A single pass is chance. Few passes come of the needles' alphabet, which only part of a text shares. Many
  // mean that the needles overlap, as pieces of the text would.
  const double rate = passed > 1 ? double(passed) / windows : 0;
  return window_cost(anchors.size(), probe_.window, stride, rate * std::min(1.0, 0.15 + 6 * rate * rate));
}

void WindowFilter::reset(size_t needles, size_t length, size_t stride, Interrupt& interrupt) {
  words_ = {};
  words_.assign(filter_words(needles, stride), UINT64_MAX, interrupt);
  const size_t window = length - stride + 1;
  // Shifting the factor pushes the bytes past a narrow window out of the product.
  probe_ = {.words = words_.data(),
            .factor = kHeadFactor << 8 * (kNarrowWindow - std::min(window, kNarrowWindow)),
            .window = window,
            .stride = stride,
            .shift = unsigned(64 - kPatternIndexBits - std::countr_zero(words_.size()))};
}

void WindowFilter::insert(const NeedleList& needles, Anchor anchor) {
  const char* first = &needles[anchor.needle][anchor.offset];
  for (const char* window = first; window < first + probe_.stride; ++window) {
    const uint64_t slot = hash(window) >> probe_.shift;
    words_[slot >> kPatternIndexBits] &= ~pattern_of(slot);
  }
}

uint64_t WindowFilter::hash(const char* window) const {
  const size_t size = probe_.window;
  if (size > kNarrowWindow) return hash_wide_window(window, size);
  uint64_t bytes = 0;
  if (size >= 4) {
    bytes = load<uint32_t>(window) | uint64_t{load<uint32_t>(window + size - 4)} << 8 * (size - 4);
  } else {
    for (size_t at = 0; at < size; ++at) bytes |= uint64_t{uint8_t(window[at])} << 8 * at;
  }
  return bytes * probe_.factor;
}

}  // namespace rk::search
#endif
