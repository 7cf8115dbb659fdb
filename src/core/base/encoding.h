#pragma once

#include <cstdint>

namespace rk {

// How text divides into characters. In every server encoding the first byte gives a character's length.
class Encoding {
 public:
  // The values are those of rk_encoding in the C header.
  enum Family : uint8_t { kSingleByte, kUtf8, kEuc, kEucCn, kEucTw, kMule };

  constexpr explicit Encoding(Family family) : family_(family) {}

  constexpr Family family() const { return family_; }
  constexpr bool is_single_byte() const { return family_ == kSingleByte; }

  // Whether a valid string can only occur in valid text at the start of a character.
  constexpr bool is_self_synchronizing() const { return family_ == kSingleByte || family_ == kUtf8; }

  // From 1 to 4. Damaged text may hold fewer bytes than this promises, so callers clamp.
  constexpr unsigned char_length(uint8_t first) const {
    // The single shifts of EUC, which start a character of the second and the third supplementary set.
    constexpr uint8_t kShift2 = 0x8E, kShift3 = 0x8F;
    if (first < 0x80) return 1;
    switch (family_) {
      case kSingleByte:
        return 1;
      case kUtf8:
        return first < 0xC0 ? 1 : first < 0xE0 ? 2 : first < 0xF0 ? 3 : first < 0xF8 ? 4 : 1;
      case kEuc:
        return first == kShift3 ? 3 : 2;
      case kEucCn:
        return 2;
      case kEucTw:
        return first == kShift2 ? 4 : first == kShift3 ? 3 : 2;
      case kMule:
        if (first >= 0x81 && first <= 0x8D) return 2;
        if (first >= 0x90 && first <= 0x9B) return 3;
        return first == 0x9C || first == 0x9D ? 4 : 1;
    }
    return 1;
  }

 private:
  Family family_;
};

}  // namespace rk
