#pragma once

#include <cstddef>
#include <string_view>

#include "core/base/buffer.h"
#include "core/matcher/character_rules.h"

namespace rk::matcher {

// A text with its case folded, and the way back. One character becomes one, but its bytes may change in
// number. The Kelvin sign has three:
//
//   original   '4'  E2 84 AA  'B'     characters start at 0, 1, 4
//   folded     '4'  'k'       'b'     and here at 0, 1, 2, which is one shift: {2, 4}
class FoldedText {
 public:
  // Folds whole characters from the start of `text`, until there are at least `wanted` bytes or it ends.
  void assign(std::string_view text, size_t wanted, const CharacterRules& rules, Interrupt& interrupt);

  std::string_view text() const { return {bytes_.data(), bytes_.size()}; }

  // `offset` is the start or end of a folded character.
  size_t original_offset(size_t offset) const { return shifts_.empty() ? offset : shifted(offset); }

 private:
  // The end of a character whose size changed, in both texts.
  struct Shift {
    size_t folded;
    size_t original;
  };

  void fold_characters(std::string_view text, size_t wanted, const CharacterRules& rules,
                       Interrupt& interrupt);
  size_t shifted(size_t offset) const;

  Buffer<char, 4096> bytes_;
  Buffer<Shift, 8> shifts_;
};

}  // namespace rk::matcher
