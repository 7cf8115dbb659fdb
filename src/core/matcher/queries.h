// What can be asked of a matcher. Each takes time linear in the text and its output.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/matcher/matcher.h"
#include "core/search/set/character_cursor.h"
#include "core/search/set/replacements.h"
#include "core/search/set/seen_needles.h"

namespace rk::matcher {

bool matches_any(const Matcher& matcher, std::string_view text, Interrupt& interrupt);

// The ascending indexes of the needles that match anywhere; of those spelled alike, only the first.
search::Indexes matching_needles(const Matcher& matcher, std::string_view text, Interrupt& interrupt);

// `start` and `length` count characters, and `offset` and `size` bytes, of the text as it was given.
struct Span {
  uint32_t start;
  uint32_t length;
  uint32_t offset;
  uint32_t size;
  uint32_t needle;
};

using Spans = Buffer<Span, 32>;

// Appends the next batch of spans, and returns the cursor for the batch after it, as search::find_batch does.
// With `overlapping` it gives every match, by start, then the longer, then index. Without, it gives the first
// of those, and goes on after its end.
search::CharacterCursor find_spans(const Matcher& matcher, std::string_view text, bool overlapping,
                                   search::CharacterCursor cursor, Spans& spans, Interrupt& interrupt);

// Replaces the spans that do not overlap. False if it needed a replacement whose data() is null.
bool replace_spans(const Matcher& matcher, std::string_view text, const search::Replacements& replacements,
                   search::ReplacedText& result, Interrupt& interrupt);

// Puts one mask for each stretch that matches cover, whether they overlap or only touch.
void redact(const Matcher& matcher, std::string_view text, std::string_view mask,
            search::ReplacedText& result, Interrupt& interrupt);

}  // namespace rk::matcher
