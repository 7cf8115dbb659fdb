// A window that moves along a text in its loose form or that of host names, which is UTF-8, and the way back.
// A written character can become none or several, and several can become one. Each such stretch is a change:
//
//   written   G r ü ß e ´         the last is a combining accent
//   loose     g r u s s e         ü -> u, ß -> ss, and e ´ -> e
//
//   written   %2F xn--tpferei-90a 。 e x a m p l e
//   host      /   töpferei        .  e x a m p l e
//
// A match that starts or ends within a change covers all that was written for it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/base/buffer.h"
#include "core/matcher/spelling_rules.h"

namespace rk::matcher {

class RespelledText {
 public:
  // Marks after this many on one letter are not sorted or composed. Unicode's stream-safe format has as many.
  static constexpr size_t kMaxMarks = 30;
  // The end of a window may yet change by this much, as more marks or spaces come.
  static constexpr size_t kUnsettledBytes = (kMaxMarks + 2) * kMaxCharacterBytes;

  // The window is empty at first, and stands at `from` in the text.
  void start(std::string_view text, size_t from, const SpellingRules& rules) {
    text_ = text;
    rules_ = &rules;
    read_ = written_start_ = from;
    bytes_.clear();
    changes_.clear();
  }

  // Drops the window's first `dropped` bytes, and fills it to at least `wanted` unless the text ends.
  void move(size_t dropped, size_t wanted, Interrupt& interrupt);

  // Makes the window hold all of a text.
  std::string_view whole(std::string_view text, const SpellingRules& rules, Interrupt& interrupt) {
    start(text, 0, rules);
    move(0, size_t{INT32_MAX} + 1, interrupt);
    return window();
  }

  std::string_view window() const { return {bytes_.data(), bytes_.size()}; }

  // These take offsets in the window. The first two give offsets in the text.
  size_t written_start(size_t offset) const;
  size_t written_end(size_t offset) const;
  size_t end_of_change(size_t offset) const;

  // Whether a label was in its xn-- form, if it starts with a character beyond ASCII.
  bool starts_decoded_label(size_t offset) const;

  // Whether prose ends a word at this offset, though a browser would read on: by a full stop of East Asia
  // before its letters, or by a raised sign such as ™.
  bool is_stop_in_prose(size_t offset) const;

  // The last character of the loose form of what stands before `offset` in the text, or 0.
  static uint32_t code_before(std::string_view text, size_t offset, const SpellingRules& rules,
                              Interrupt& interrupt);

 private:
  struct Change {
    ptrdiff_t start;  // In the window. Negative if it began before.
    ptrdiff_t end;
    size_t written_start;
    size_t written_end;
  };

  void drop(size_t bytes);
  void fill(size_t wanted, Interrupt& interrupt);
  void add_unusual(Character character);
  void append(std::u32string_view form, size_t& merge_from);
  void decode_label(Interrupt& interrupt);
  void add_combining(char32_t code, size_t& merge_from);
  void merge(size_t start, size_t written_start, size_t written_end);
  const Change* last_change_before(size_t offset) const;

  std::string_view text_;
  const SpellingRules* rules_ = nullptr;
  size_t read_ = 0;
  size_t written_start_ = 0;  // Of the window, as long as no change comes before it.
  Buffer<char, 4096> bytes_;
  Buffer<Change, 64> changes_;
};

}  // namespace rk::matcher
