// The questions of core/matcher/queries.h, for patterns. A match spans the whole text, even an empty one.
#pragma once

#include "core/matcher/like/pattern_list.h"
#include "core/matcher/queries.h"

namespace rk::matcher {

inline bool matches_any(const PatternList& patterns, std::string_view text, Interrupt& interrupt) {
  return patterns.matches_any(text, interrupt);
}

search::Indexes matching_needles(const PatternList& patterns, std::string_view text, Interrupt& interrupt);

// There is one batch. The cursor after it is past 0, even for an empty text.
search::CharacterCursor find_spans(const PatternList& patterns, std::string_view text, bool overlapping,
                                   search::CharacterCursor cursor, Spans& spans, Interrupt& interrupt);

bool replace_spans(const PatternList& patterns, std::string_view text,
                   const search::Replacements& replacements, search::ReplacedText& result,
                   Interrupt& interrupt);

void redact(const PatternList& patterns, std::string_view text, std::string_view mask,
            search::ReplacedText& result, Interrupt& interrupt);

}  // namespace rk::matcher
