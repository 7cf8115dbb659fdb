// What can be asked of a needle set. A needle only counts where it starts at a character of the text.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/search/set/character_cursor.h"
#include "core/search/set/needle_set.h"
#include "core/search/set/replacements.h"
#include "core/search/set/seen_needles.h"

namespace rk::search {

// The values are those of rk_truth in the C header.
enum class Truth : uint8_t { kFalse, kTrue, kUnknown };

// Whether a needle that is not empty occurs.
bool occurs_at_a_character(const NeedleSet& set, std::string_view text, Interrupt& interrupt);

// As SQL's LIKE ANY and LIKE ALL: an empty needle occurs, and of a null one it is unknown.
inline Truth contains_any(const NeedleSet& set, std::string_view text, Interrupt& interrupt) {
  if (set.needles().has_empty()) return Truth::kTrue;
  if (set.occurs_in(text, interrupt) &&
      (set.encoding().is_self_synchronizing() || occurs_at_a_character(set, text, interrupt))) {
    return Truth::kTrue;
  }
  return set.needles().has_null() ? Truth::kUnknown : Truth::kFalse;
}

Truth contains_all(const NeedleSet& set, std::string_view text, Interrupt& interrupt);

// The rest skip null and empty needles.

// The ascending indexes of the needles that occur; of those spelled alike, only the first.
Indexes matching(const NeedleSet& set, std::string_view text, Interrupt& interrupt);

struct Match {
  uint32_t characters_before;
  uint32_t needle;
};

using Matches = Buffer<Match, 64>;

// Appends the next batch of occurrences, ordered by start and then index. Returns the cursor for the batch
// after it, which after the last is at the end of the text. A batch ends at the first start after it has as
// many matches as a block has bytes.
CharacterCursor find_batch(const NeedleSet& set, std::string_view text, CharacterCursor cursor,
                           Matches& matches, Interrupt& interrupt);

// Replaces the leftmost and then longest occurrences, in one pass. Of equal needles the first counts.
// False if it needed a replacement whose data() is null.
bool replace_all(const NeedleSet& set, std::string_view text, const Replacements& replacements,
                 ReplacedText& result, Interrupt& interrupt);

}  // namespace rk::search
