#include "core/matcher/punycode.h"

#include <algorithm>
#include <cstdint>

#include "core/base/ascii.h"
#include "core/base/utf8.h"

namespace rk::matcher {
namespace {

constexpr int64_t kBase = 36, kMinThreshold = 1, kMaxThreshold = 26, kSkew = 38, kDamp = 700, kFirstBias = 72;

int64_t bias_after(int64_t delta, int64_t length, bool is_first) {
  constexpr int64_t kSpread = kBase - kMinThreshold;
  delta /= is_first ? kDamp : 2;
  delta += delta / length;
  int64_t bias = 0;
  for (; delta > kSpread * kMaxThreshold / 2; delta /= kSpread) bias += kBase;
  return bias + (kSpread + 1) * delta / (delta + kSkew);
}

}  // namespace

// The ASCII characters come first. After the last hyphen, each number tells a further one and its place.
std::u32string decode_punycode(std::string_view encoded) {
  const size_t hyphen = encoded.rfind('-');
  const size_t ascii = hyphen == encoded.npos ? 0 : hyphen;
  std::u32string label(encoded.begin(), encoded.begin() + ascii);
  int64_t code = 0x80, place = 0, bias = kFirstBias;
  for (size_t at = ascii + (ascii > 0); at < encoded.size(); ++place) {
    int64_t delta = 0;
    for (int64_t weight = 1, level = kBase;; level += kBase) {
      if (at == encoded.size() || !(is_lower(encoded[at]) || is_digit(encoded[at])) || weight > INT32_MAX)
        return {};
      const int64_t digit = is_digit(encoded[at]) ? encoded[at] - '0' + 26 : encoded[at] - 'a';
      const int64_t threshold = std::clamp(level - bias, kMinThreshold, kMaxThreshold);
      ++at;
      delta += digit * weight;
      if (digit < threshold) break;
      weight *= kBase - threshold;
    }
    const int64_t length = std::ssize(label) + 1;
    bias = bias_after(delta, length, label.size() == ascii);
    code += (place + delta) / length;
    place = (place + delta) % length;
    if (code >= utf8::kCodePoints || utf8::is_surrogate(code)) return {};
    label.insert(label.begin() + place, char32_t(code));
  }
  return label.size() > ascii ? label : U"";
}

}  // namespace rk::matcher
