#include "core/matcher/like/queries.h"

#include <algorithm>

namespace rk::matcher {

search::Indexes matching_needles(const PatternList& patterns, std::string_view text, Interrupt& interrupt) {
  search::Indexes found = patterns.matching(text, interrupt);
  const auto is_repeat = [&](uint32_t pattern) { return patterns.is_repeat(pattern); };
  found.resize(std::remove_if(found.begin(), found.end(), is_repeat) - found.begin());
  return found;
}

search::CharacterCursor find_spans(const PatternList& patterns, std::string_view text, bool overlapping,
                                   search::CharacterCursor cursor, Spans& spans, Interrupt& interrupt) {
  if (cursor.byte > 0) return cursor;
  for (const uint32_t pattern : patterns.matching(text, interrupt)) {
    cursor.seek(text, text.size(), patterns.text_encoding(), interrupt);
    spans.push_back({0, uint32_t(cursor.characters), 0, uint32_t(text.size()), pattern});
    interrupt.advance();
    if (!overlapping) break;
  }
  return {std::max<size_t>(text.size(), 1), cursor.characters};
}

bool replace_spans(const PatternList& patterns, std::string_view text,
                   const search::Replacements& replacements, search::ReplacedText& result,
                   Interrupt& interrupt) {
  replacements.check_count(patterns.list_size());
  const search::Indexes found = patterns.matching(text, interrupt);
  const std::string_view replaced = found.empty() ? text : replacements.of(found[0]);
  search::append_within_limit(result, replaced, interrupt);
  return found.empty() || replaced.data() != nullptr;
}

void redact(const PatternList& patterns, std::string_view text, std::string_view mask,
            search::ReplacedText& result, Interrupt& interrupt) {
  search::append_within_limit(result, patterns.matches_any(text, interrupt) ? mask : text, interrupt);
}

}  // namespace rk::matcher
