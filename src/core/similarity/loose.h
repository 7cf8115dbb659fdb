// What `loose` ignores and unifies. A stored format: docs/reference/formats.md defines it.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace rk::similarity {

class LooseRules {
 public:
  // No character has this code.
  static constexpr uint32_t kIgnored = UINT32_MAX;

  // Every `step`-th code (1 or 2) from `first` to `last` moves as `first` does to `target`, or is ignored.
  struct Run {
    uint32_t first;
    uint32_t last;
    uint32_t step;
    uint32_t target;
  };

  // `runs` are in order and do not overlap.
  constexpr LooseRules(std::string_view charset, std::span<const Run> runs)
      : charset_(charset), runs_(runs) {}

  // By PostgreSQL's name for a server encoding. Throws InvalidArgument for any other.
  static const LooseRules& of(std::string_view charset);

  // The code that stands for a character and its other cases, or kIgnored. A byte's is a byte in a
  // single-byte encoding.
  uint32_t fold(uint32_t code) const { return code < kAscii.size() ? kAscii[code] : fold_beyond_ascii(code); }

 private:
  static constexpr auto kAscii = [] {
    std::array<uint32_t, 128> folded{};
    folded.fill(kIgnored);
    for (uint32_t digit = '0'; digit <= '9'; ++digit) folded[digit] = digit;
    for (uint32_t letter = 'a'; letter <= 'z'; ++letter) folded[letter] = folded[letter - 'a' + 'A'] = letter;
    return folded;
  }();

  uint32_t fold_beyond_ascii(uint32_t code) const;

  std::string_view charset_;
  std::span<const Run> runs_;
};

}  // namespace rk::similarity
