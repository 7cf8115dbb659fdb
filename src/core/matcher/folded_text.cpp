#include "core/matcher/folded_text.h"

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "core/base/ascii.h"
#include "core/search/needles/byte_compare.h"
#include "core/search/set/ascii_case.h"

namespace rk::matcher {
namespace {

constexpr uint64_t kHighBits = 0x80 * kEachByte;

}  // namespace

void FoldedText::assign(std::string_view text, size_t wanted, const CharacterRules& rules,
                        Interrupt& interrupt) {
  const std::string_view head = text.substr(0, wanted);
  shifts_.clear();
  bytes_.resize(head.size());
  if (!search::lower_ascii(head, bytes_.data(), interrupt)) fold_characters(text, wanted, rules, interrupt);
}

void FoldedText::fold_characters(std::string_view text, size_t wanted, const CharacterRules& rules,
                                 Interrupt& interrupt) {
  // No character grows by more than half, and a step writes at most a word.
  bytes_.reserve(std::min(wanted, text.size() + text.size() / 2) + sizeof(uint64_t));
  char* const folded = bytes_.data();
  size_t in = 0;
  size_t out = 0;
  while (in < text.size() && out < wanted) {
    const size_t slice_start = out;
    for (const size_t stop = std::min(wanted, out + Interrupt::kUnitsPerPoll);
         in < text.size() && out < stop;) {
      if (uint8_t(text[in]) < 0x80) {
        const uint64_t word = text.size() - in >= sizeof word ? search::load<uint64_t>(&text[in]) : kHighBits;
        if ((word & kHighBits) != 0) {
          folded[out++] = char(rules.fold(text[in++]));
        } else {
          const uint64_t lowered = lower_eight(word);
          std::memcpy(folded + out, &lowered, sizeof lowered);
          in += sizeof word;
          out += sizeof word;
        }
        continue;
      }
      const Character character = rules.read(text, in);
      const uint32_t code = rules.fold(character.code);
      if (code == character.code) {
        for (const size_t end = in + character.size; in < end;) folded[out++] = text[in++];
        continue;
      }
      const size_t size = rules.write(code, folded + out);
      in += character.size;
      out += size;
      if (size != character.size) shifts_.push_back({out, in});
    }
    interrupt.advance(out - slice_start);
  }
  bytes_.resize(out);
}

size_t FoldedText::shifted(size_t offset) const {
  const Shift* after = std::ranges::upper_bound(shifts_, offset, {}, &Shift::folded);
  return after == shifts_.begin() ? offset : after[-1].original + (offset - after[-1].folded);
}

}  // namespace rk::matcher
