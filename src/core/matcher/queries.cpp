#include "core/matcher/queries.h"

#include <algorithm>
#include <span>
#include <utility>

#include "core/matcher/scan.h"
#include "core/search/set/sorting.h"

namespace rk::matcher {
namespace {

using search::Hit;
using search::kNoNeedle;

// Calls visit(longest, hits) for each start of a match, and returns false as soon as that does. Unless
// `overlapping`, it skips the starts that an earlier longest hit covers.
template <class Visit>
bool for_each_start(Scan& scan, bool overlapping, Visit&& visit) {
  while (scan.next_piece()) {
    const search::Hits& hits = scan.find();
    size_t covered = 0;
    for (const Hit* next = hits.begin(); next != hits.end();) {
      const Hit* first = next;
      Hit longest = *first;
      for (; next != hits.end() && next->start == first->start; ++next) {
        if (scan.end_of(*next) > scan.end_of(longest)) longest = *next;
      }
      if (longest.start < covered) continue;
      if (!visit(longest, std::span(first, next))) return false;
      if (!overlapping) covered = scan.end_of_cover(longest);
    }
    scan.skip_to(covered);
  }
  return true;
}

}  // namespace

bool matches_any(const Matcher& matcher, std::string_view text, Interrupt& interrupt) {
  const search::NeedleSet& set = matcher.set();
  const bool bytes_decide = matcher.mode() == Mode::kSubstring && set.encoding().is_self_synchronizing() &&
                            matcher.allowed() == nullptr;
  if (bytes_decide && !matcher.ignores_case()) return set.occurs_in(text, interrupt);
  for (Scan scan(matcher, text, 0, interrupt); scan.next_piece();) {
    if (set.occurs_in(scan.piece(), interrupt) && (bytes_decide || !scan.find().empty())) return true;
  }
  return false;
}

search::Indexes matching_needles(const Matcher& matcher, std::string_view text, Interrupt& interrupt) {
  search::SeenNeedles seen(matcher.set().needles().size());
  for (Scan scan(matcher, text, 0, interrupt); scan.next_piece();) {
    for (const Hit hit : scan.find()) {
      // Wherever a needle matched, its shorter ones matched with it.
      for (uint32_t needle = hit.needle; needle != kNoNeedle && seen.insert(needle, interrupt);) {
        needle = scan.shorter({hit.start, needle});
        interrupt.advance();
      }
    }
  }
  search::Indexes indexes = std::move(seen.list());
  // The list grows as it is walked, by the other spellings of each needle.
  for (size_t at = 0; at < indexes.size(); ++at, interrupt.advance()) {
    if (const uint32_t other = matcher.next_spelling(indexes[at]); other != kNoNeedle)
      indexes.push_back(other);
  }
  for (uint32_t& index : indexes) index = matcher.index_in_list(index);
  search::sort_by(indexes.begin(), indexes.end(), interrupt);
  indexes.resize(std::unique(indexes.begin(), indexes.end()) - indexes.begin());
  return indexes;
}

search::CharacterCursor find_spans(const Matcher& matcher, std::string_view text, bool overlapping,
                                   search::CharacterCursor cursor, Spans& spans, Interrupt& interrupt) {
  const search::NeedleSet& set = matcher.set();
  // No text has 2^32 characters, so the upper half of that count can carry how far allowed matches reach.
  size_t allowed_until = cursor.characters >> 32;
  cursor.characters = uint32_t(cursor.characters);
  Scan scan(matcher, text, cursor.byte, interrupt, allowed_until);
  const auto span_of = [&](Hit hit) {
    const size_t end = scan.end_in_text(hit);
    search::CharacterCursor length{cursor.byte,
                                   matcher.spelling() != nullptr ? 0 : matcher.characters_of(hit.needle)};
    if (matcher.spelling() != nullptr) length.seek(text, end, matcher.text_encoding(), interrupt);
    return Span{uint32_t(cursor.characters), uint32_t(length.characters), uint32_t(cursor.byte),
                uint32_t(end - cursor.byte), matcher.index_in_list(hit.needle)};
  };
  // Loose matches that start within one written character have one start, and can have one span.
  size_t first = spans.size();
  const auto end_start = [&] {
    const auto order = [](const Span& span) { return std::pair(~span.length, span.needle); };
    search::sort_by(spans.begin() + first, spans.end(), interrupt, order);
    const auto are_equal = [&](const Span& a, const Span& b) { return order(a) == order(b); };
    spans.resize(std::unique(spans.begin() + first, spans.end(), are_equal) - spans.begin());
    first = spans.size();
  };
  const auto append_all = [&](std::span<const Hit> hits) {
    for (Hit hit : hits) {
      for (; hit.needle != kNoNeedle; hit.needle = scan.shorter(hit)) {
        Span span = span_of(hit);
        for (uint32_t equal = hit.needle; equal != kNoNeedle; equal = set.needles().next_equal(equal)) {
          span.needle = matcher.index_in_list(equal);
          spans.push_back(span);
          interrupt.advance();
        }
      }
    }
  };
  const bool is_done = for_each_start(scan, overlapping, [&](Hit longest, std::span<const Hit> hits) {
    if (const size_t start = scan.start_in_text(longest); start != cursor.byte) {
      if (overlapping) end_start();
      cursor.seek(text, start, matcher.text_encoding(), interrupt);
      // The next batch scans a piece again, which a batch of this size has paid for.
      if (spans.size() >= set.block_bytes()) {
        allowed_until = scan.allowed_until(longest);
        return false;
      }
    }
    overlapping ? append_all(hits) : spans.push_back(span_of(longest));
    return true;
  });
  if (overlapping) end_start();
  if (is_done) return {text.size(), cursor.characters};
  return {cursor.byte, cursor.characters | allowed_until << 32};
}

bool replace_spans(const Matcher& matcher, std::string_view text, const search::Replacements& replacements,
                   search::ReplacedText& result, Interrupt& interrupt) {
  replacements.check_count(matcher.list_size());
  Scan scan(matcher, text, 0, interrupt);
  size_t copied = 0;
  const bool is_known = for_each_start(scan, false, [&](Hit longest, std::span<const Hit>) {
    const std::string_view replacement = replacements.of(matcher.index_in_list(longest.needle));
    if (replacement.data() == nullptr) return false;
    search::append_within_limit(result, text.substr(copied, scan.start_in_text(longest) - copied), interrupt);
    search::append_within_limit(result, replacement, interrupt);
    copied = scan.end_in_text(longest);
    return true;
  });
  if (is_known) search::append_within_limit(result, text.substr(copied), interrupt);
  return is_known;
}

void redact(const Matcher& matcher, std::string_view text, std::string_view mask,
            search::ReplacedText& result, Interrupt& interrupt) {
  Scan scan(matcher, text, 0, interrupt);
  size_t hidden_until = 0;
  for_each_start(scan, true, [&](Hit longest, std::span<const Hit>) {
    if (const size_t start = scan.start_in_text(longest); start > hidden_until || hidden_until == 0) {
      search::append_within_limit(result, text.substr(hidden_until, start - hidden_until), interrupt);
      search::append_within_limit(result, mask, interrupt);
    }
    hidden_until = std::max(hidden_until, scan.end_in_text(longest));
    return true;
  });
  search::append_within_limit(result, text.substr(hidden_until), interrupt);
}

}  // namespace rk::matcher
