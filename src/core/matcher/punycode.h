// The ASCII form of a label of a host name, as RFC 3492 defines it: xn--tpferei-90a is töpferei.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace rk::matcher {

inline constexpr std::string_view kPunycodePrefix = "xn--";
inline constexpr size_t kMaxLabelLength = 63;

// Takes what follows the prefix, in lower case. Empty if that is invalid or stands for nothing but ASCII.
std::u32string decode_punycode(std::string_view encoded);

}  // namespace rk::matcher
