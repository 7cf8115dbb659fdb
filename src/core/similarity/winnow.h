// A text's prints, by winnowing, a stored format: docs/reference/formats.md defines them.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/base/interrupt.h"
#include "core/similarity/large_array.h"
#include "core/similarity/symbols.h"

namespace rk::similarity {

inline constexpr int64_t kMaxGuarantee = 1'000'000;

// The least hash of `gram` symbols within each `guarantee` symbols, sorted and distinct. Shorter text is one
// window, or one gram. Linear time. Throws InvalidArgument unless 1 <= gram <= guarantee <= kMaxGuarantee.
LargeArray<int64_t> winnow(std::string_view document, int64_t gram, int64_t guarantee, Reading reading,
                           Interrupt& interrupt);

}  // namespace rk::similarity
