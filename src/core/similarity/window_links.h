// The step that repeats and shared passages have in common: which windows of a text read the same.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/base/interrupt.h"
#include "core/hash/secret_base.h"

namespace rk::similarity {

// Symbols [begin, end).
struct Range {
  uint32_t begin;
  uint32_t end;
};

inline constexpr uint32_t kNoLink = UINT32_MAX;

// For every window of `length` symbols that lies within one of `ranges`, sets links[its start] to the start
// of the last such window before it that has the same symbols, or to kNoLink. Other links are left alone.
//
// The ranges ascend and do not overlap. Links are verified, so `base` changes only the speed. Takes 4 bytes a
// window.
template <class Symbol>
void link_windows(const Symbol* symbols, std::span<const Range> ranges, size_t length, uint32_t* links,
                  Interrupt& interrupt, uint64_t base = hash::secret_base());

}  // namespace rk::similarity
