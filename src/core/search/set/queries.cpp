#include "core/search/set/queries.h"

#include <algorithm>

#include "core/search/set/ascii_case.h"
#include "core/search/set/sorting.h"

namespace rk::search {
namespace {

// For rising offsets. Only some encodings need the walk.
bool starts_character(const NeedleSet& set, std::string_view text, size_t offset, CharacterCursor& cursor,
                      Interrupt& interrupt) {
  return set.encoding().is_self_synchronizing() || cursor.seek(text, offset, set.encoding(), interrupt);
}

// The distinct needles that occur, in no order. May stop once it has `enough`.
Indexes occurring(const NeedleSet& set, std::string_view text, size_t enough, Interrupt& interrupt) {
  SeenNeedles seen(set.needles().size());
  CharacterCursor cursor;
  for (Block block; seen.list().size() < enough && set.next_block(text, block, interrupt);) {
    for (const Hit hit : block.hits) {
      interrupt.advance();
      if (!starts_character(set, text, hit.start, cursor, interrupt)) continue;
      // Wherever a needle was seen, its prefixes were seen with it.
      for (uint32_t needle = hit.needle; needle != kNoNeedle && seen.insert(needle, interrupt);) {
        needle = block.shorter(needle);
        interrupt.advance();
      }
    }
  }
  return std::move(seen.list());
}

// Where the text is ASCII, characters need not be counted.
Encoding simplest_encoding(const NeedleSet& set, std::string_view text, size_t from, size_t to,
                           Interrupt& interrupt) {
  const bool is_simple =
      set.encoding().is_single_byte() || (from <= to && is_ascii(text.substr(from, to - from), interrupt));
  return is_simple ? Encoding(Encoding::kSingleByte) : set.encoding();
}

}  // namespace

bool occurs_at_a_character(const NeedleSet& set, std::string_view text, Interrupt& interrupt) {
  return !occurring(set, text, 1, interrupt).empty();
}

Truth contains_all(const NeedleSet& set, std::string_view text, Interrupt& interrupt) {
  const NeedleList& needles = set.needles();
  if (needles.longest() > text.size() ||
      occurring(set, text, needles.distinct(), interrupt).size() < needles.distinct()) {
    return Truth::kFalse;
  }
  return needles.has_null() ? Truth::kUnknown : Truth::kTrue;
}

Indexes matching(const NeedleSet& set, std::string_view text, Interrupt& interrupt) {
  const NeedleList& needles = set.needles();
  Indexes indexes = occurring(set, text, needles.distinct(), interrupt);
  // The list grows as it is walked, by the other spellings of each needle.
  for (size_t at = 0; needles.has_spellings() && at < indexes.size(); ++at) {
    if (const uint32_t other = needles.next_equal(indexes[at]); other != kNoNeedle) indexes.push_back(other);
    interrupt.advance();
  }
  sort_by(indexes.begin(), indexes.end(), interrupt);
  return indexes;
}

CharacterCursor find_batch(const NeedleSet& set, std::string_view text, CharacterCursor cursor,
                           Matches& matches, Interrupt& interrupt) {
  Block block;
  block.end = cursor.byte;
  while (set.next_block(text, block, interrupt)) {
    if (block.hits.empty()) continue;
    const Encoding encoding = simplest_encoding(set, text, cursor.byte, block.hits.back().start, interrupt);
    for (const Hit* hit = block.hits.begin(); hit != block.hits.end();) {
      const size_t start = hit->start;
      const bool counts = cursor.seek(text, start, encoding, interrupt);
      // The next batch scans this block again, which a batch of this size has paid for.
      if (matches.size() >= set.block_bytes()) return cursor;
      const size_t first = matches.size();
      for (; hit != block.hits.end() && hit->start == start; ++hit) {
        for (uint32_t needle = hit->needle; counts && needle != kNoNeedle; needle = block.shorter(needle)) {
          for (uint32_t index = needle; index != kNoNeedle; index = set.needles().next_equal(index)) {
            matches.push_back({uint32_t(cursor.characters), index});
            interrupt.advance();
          }
        }
      }
      sort_by(matches.begin() + first, matches.end(), interrupt, [](Match match) { return match.needle; });
    }
  }
  return {text.size(), cursor.characters};
}

bool replace_all(const NeedleSet& set, std::string_view text, const Replacements& replacements,
                 ReplacedText& result, Interrupt& interrupt) {
  const NeedleList& needles = set.needles();
  replacements.check_count(needles.size());
  size_t copied = 0;
  CharacterCursor cursor;
  for (Block block; set.next_block(text, block, interrupt); block.end = std::max(block.end, copied)) {
    for (const Hit* hit = block.hits.begin(); hit != block.hits.end();) {
      Hit longest = *hit;
      for (; hit != block.hits.end() && hit->start == longest.start; ++hit) {
        if (needles[hit->needle].size() > needles[longest.needle].size()) longest = *hit;
        interrupt.advance();
      }
      if (longest.start < copied || !starts_character(set, text, longest.start, cursor, interrupt)) continue;
      const std::string_view replacement = replacements.of(longest.needle);
      if (replacement.data() == nullptr) return false;
      append_within_limit(result, text.substr(copied, longest.start - copied), interrupt);
      append_within_limit(result, replacement, interrupt);
      copied = longest.start + needles[longest.needle].size();
    }
  }
  append_within_limit(result, text.substr(copied), interrupt);
  return true;
}

}  // namespace rk::search
