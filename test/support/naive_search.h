// The search functions, written as plainly as possible, and a comparison of the core with them.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/search/set/queries.h"

namespace rk::testing {

// A view whose data() is null is SQL's NULL.
using Needles = std::vector<std::string_view>;

// (characters before, needle index)
using Occurrences = std::vector<std::pair<uint32_t, uint32_t>>;

inline Occurrences naive_occurrences(std::string_view text, const Needles& needles, Encoding encoding) {
  Occurrences found;
  uint32_t characters = 0;
  for (size_t at = 0; at < text.size(); at += encoding.char_length(text[at]), ++characters) {
    for (uint32_t index = 0; index < needles.size(); ++index) {
      const std::string_view needle = needles[index];
      if (!needle.empty() && text[at] == needle[0] && text.substr(at).starts_with(needle)) {
        found.emplace_back(characters, index);
      }
    }
  }
  return found;
}

// Needle i becomes <i>.
inline std::string naive_replaced(std::string_view text, const Needles& needles, Encoding encoding) {
  std::string result;
  while (!text.empty()) {
    size_t longest = 0;
    std::string output(text.substr(0, encoding.char_length(text[0])));
    const size_t character = output.size();
    for (size_t index = 0; index < needles.size(); ++index) {
      if (needles[index].size() > longest && text[0] == needles[index][0] &&
          text.starts_with(needles[index])) {
        longest = needles[index].size();
        output = '<' + std::to_string(index) + '>';
      }
    }
    result += output;
    text.remove_prefix(longest > 0 ? longest : character);
  }
  return result;
}

inline Occurrences core_occurrences(const search::NeedleSet& set, std::string_view text,
                                    Interrupt& interrupt) {
  Occurrences found;
  for (search::CharacterCursor cursor; cursor.byte < text.size();) {
    search::Matches batch;
    cursor = search::find_batch(set, text, cursor, batch, interrupt);
    for (const search::Match match : batch) found.emplace_back(match.characters_before, match.needle);
  }
  return found;
}

inline std::string core_replaced(const search::NeedleSet& set, std::string_view text, Interrupt& interrupt) {
  std::string label;
  const auto label_of = [&](size_t index) -> std::string_view {
    return label = '<' + std::to_string(index) + '>';
  };
  search::ReplacedText result;
  search::replace_all(set, text, {set.needles().size(), label_of}, result, interrupt);
  return {result.begin(), result.end()};
}

// The name of the first function whose answer differs from the naive one, or "" if all agree.
inline std::string first_disagreement(const search::NeedleSet& set, const Needles& needles,
                                      std::string_view text) {
  using search::Truth;
  Interrupt never;
  const Occurrences expected = naive_occurrences(text, needles, set.encoding());
  std::vector<bool> occurs(needles.size());
  for (const auto& [characters, index] : expected) occurs[index] = true;

  bool any = false, all = true, has_null = false;
  std::vector<uint32_t> matching;
  for (uint32_t index = 0; index < needles.size(); ++index) {
    const bool is_null = needles[index].data() == nullptr;
    has_null |= is_null;
    any |= occurs[index] || (!is_null && needles[index].empty());
    all &= occurs[index] || needles[index].empty();
    if (occurs[index] && std::ranges::find(needles, needles[index]) == needles.begin() + index) {
      matching.push_back(index);
    }
  }
  if (search::contains_any(set, text, never) != (any        ? Truth::kTrue
                                                 : has_null ? Truth::kUnknown
                                                            : Truth::kFalse)) {
    return "contains_any";
  }
  if (search::contains_all(set, text, never) != (!all       ? Truth::kFalse
                                                 : has_null ? Truth::kUnknown
                                                            : Truth::kTrue)) {
    return "contains_all";
  }
  if (!std::ranges::equal(search::matching(set, text, never), matching)) return "matching";
  if (core_occurrences(set, text, never) != expected) return "find_batch";
  if (core_replaced(set, text, never) != naive_replaced(text, needles, set.encoding())) return "replace_all";
  return "";
}

// Whether the automaton by itself finds just the naive hits.
inline bool automaton_agrees(const Needles& needles, std::string_view text) {
  Interrupt never;
  const search::NeedleList list(needles, {}, never);
  const search::Automaton automaton(list, never);
  search::Hits hits;
  automaton.find_longest(text, 0, text.size(), hits, never);
  Occurrences found;
  for (const search::Hit hit : hits) {
    for (uint32_t needle = hit.needle; needle != search::kNoNeedle; needle = automaton.shorter(needle)) {
      for (uint32_t index = needle; index != search::kNoNeedle; index = list.next_equal(index)) {
        found.emplace_back(hit.start, index);
      }
    }
  }
  std::ranges::sort(found);
  return found == naive_occurrences(text, needles, Encoding(Encoding::kSingleByte));
}

}  // namespace rk::testing
