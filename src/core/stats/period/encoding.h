// A period as bytes. docs/reference/formats.md defines them.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>

#include "core/stats/period/period.h"

namespace rk::stats {

// The program reads these bytes from servers, which may be of a later release.
inline constexpr int kPeriodFormat = 1;

// Long texts repeat from period to period, so they are stored apart, once for many periods.
struct EncodedPeriod {
  std::string figures;
  std::string long_texts;
};

// Leaves out the long texts whose hashes are in `stored`, and adds the hashes of the others to it.
EncodedPeriod encode(const Period& period, std::unordered_set<uint64_t>& stored);

using LongTexts = std::unordered_map<uint64_t, std::string>;

// These take any bytes. They give false if those are malformed, and may have added a part of them by then.
bool decode_long_texts(std::string_view bytes, LongTexts& texts);

// `long_texts` is only called if one is needed. A text that it lacks stays empty.
bool decode_figures(std::string_view bytes, const Span& span,
                    const std::function<const LongTexts&()>& long_texts, const Parts& parts, Period& sum);

}  // namespace rk::stats
