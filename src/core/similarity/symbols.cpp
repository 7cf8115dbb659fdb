#include "core/similarity/symbols.h"

#include <algorithm>
#include <cassert>
#include <cstring>

#include "core/similarity/limits.h"

#include "core/base/utf8.h"

namespace rk::similarity {
namespace {

// In damaged UTF-8, a byte that starts no character stands alone, with a code above every code point.
constexpr uint32_t kStrayByteCodes = utf8::kCodePoints;

using utf8::Character;

// Its code is folded, or is LooseRules::kIgnored, when the reading is loose.
[[gnu::always_inline]] inline Character character_at(std::string_view text, size_t offset, Reading reading) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(text.data()) + offset;
  Character character{bytes[0], 1};
  if (bytes[0] >= 0x80) {
    if (reading.encoding.family() == Encoding::kUtf8) {
      character = utf8::read({text.data() + offset, text.size() - offset});
      if (character.size == 0) character = {kStrayByteCodes + bytes[0], 1};
    } else {
      character.size = std::min<size_t>(reading.encoding.char_length(bytes[0]), text.size() - offset);
      for (uint32_t i = 1; i < character.size; ++i) character.code = character.code << 8 | bytes[i];
    }
  }
  if (reading.loose != nullptr) character.code = reading.loose->fold(character.code);
  return character;
}

bool has_only_one_byte_characters(std::string_view text, Encoding encoding, Interrupt& interrupt) {
  if (encoding.is_single_byte()) return true;
  uint8_t all_bits = 0;
  interrupt.in_slices(text.size(), [&](size_t from, size_t to) {
    uint8_t bits = all_bits;
    if (bits >= 0x80) return;
    for (size_t i = from; i < to; ++i) bits |= static_cast<uint8_t>(text[i]);
    all_bits = bits;
  });
  return all_bits < 0x80;
}

// Returns how many symbols it wrote. `symbols` has room for one a byte.
template <class Symbol>
size_t decode(std::string_view text, Reading reading, Symbol* symbols, Interrupt& interrupt) {
  if (sizeof(Symbol) == 1 && reading.loose == nullptr) {
    interrupt.in_slices(text.size(),
                        [&](size_t from, size_t to) { std::memcpy(symbols + from, &text[from], to - from); });
    return text.size();
  }
  size_t count = 0;
  for (size_t offset = 0; offset < text.size();) {
    const size_t slice = std::min(text.size() - offset, Interrupt::kUnitsPerPoll);
    for (const size_t end = offset + slice; offset < end;) {
      const Character character = character_at(text, offset, reading);
      symbols[count] = static_cast<Symbol>(character.code);
      count += character.code != LooseRules::kIgnored;
      offset += character.size;
    }
    interrupt.advance(slice);
  }
  return count;
}

}  // namespace

Symbols::Symbols(std::string_view first, std::string_view second, Reading reading, Interrupt& interrupt)
    : count_of_first_(first.size()) {
  check_input_size(first.size());
  check_input_size(second.size());
  const auto decode_both = [&]<class Symbol>(LargeArray<Symbol>& symbols) {
    symbols = LargeArray<Symbol>(first.size() + second.size());
    count_of_first_ = decode(first, reading, symbols.data(), interrupt);
    symbols.truncate(count_of_first_ + decode(second, reading, symbols.data() + count_of_first_, interrupt));
  };
  is_wide_ = !has_only_one_byte_characters(first, reading.encoding, interrupt) ||
             !has_only_one_byte_characters(second, reading.encoding, interrupt);
  if (is_wide_) {
    decode_both(wide_);
  } else if (reading.loose != nullptr || !second.empty()) {
    decode_both(narrow_);
    bytes_ = narrow_.span();
  } else {
    bytes_ = {reinterpret_cast<const uint8_t*>(first.data()), first.size()};
  }
}

Locator::Locator(std::string_view text, Reading reading, Interrupt& interrupt)
    : text_(text), reading_(reading) {
  if (reading.loose == nullptr && has_only_one_byte_characters(text, reading.encoding, interrupt)) return;
  for (Mark mark{0, 0}; mark.offset < text.size(); interrupt.advance(kCharactersPerMark)) {
    marks_.push_back(mark);
    for (size_t i = 0; i < kCharactersPerMark && mark.offset < text.size(); ++i) {
      const Character character = character_at(text, mark.offset, reading);
      mark.offset += character.size;
      mark.symbols_before += character.code != LooseRules::kIgnored;
    }
  }
}

Excerpt Locator::excerpt(size_t first, size_t count) const {
  assert(count > 0);
  const Excerpt head = character_of(first), tail = character_of(first + count - 1);
  return {head.start, tail.start + 1 - head.start, head.offset, tail.offset + tail.size - head.offset};
}

Excerpt Locator::character_of(size_t symbol) const {
  if (marks_.empty()) return {static_cast<uint32_t>(symbol), 1, static_cast<uint32_t>(symbol), 1};
  size_t index = symbol / kCharactersPerMark;
  if (reading_.loose != nullptr) {
    const auto is_not_past = [&](const Mark& mark) { return mark.symbols_before <= symbol; };
    index = std::partition_point(marks_.begin(), marks_.end(), is_not_past) - marks_.begin() - 1;
  }
  Mark at = marks_[index];
  for (uint32_t start = index * kCharactersPerMark;; ++start) {
    const Character character = character_at(text_, at.offset, reading_);
    if (character.code != LooseRules::kIgnored && at.symbols_before++ == symbol) {
      return {start, 1, at.offset, character.size};
    }
    at.offset += character.size;
  }
}

}  // namespace rk::similarity
