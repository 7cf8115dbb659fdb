// Matchers written as plainly as possible, a character at a time, and a comparison of the core with them.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "core/matcher/like/queries.h"

namespace rk::testing {

// Characters in each of three encodings. They include cases of different sizes, and in EUC_JP characters
// whose bytes occur across two others.
struct MatcherAlphabet {
  const char* charset;
  std::vector<std::string_view> characters;
};

inline const MatcherAlphabet kMatcherAlphabets[] = {
    {"UTF8",
     {"k", " ", "K", "\u212A", "Ⱥ", "ⱥ", "—", "İ", "i", "ς", "Σ", "\u0301", "東", "🙂", "𐐀", "𐐨", "_"}},
    {"LATIN1", {"a", " ", "A", "\xE9", "\xC9", "\xD7", "\xDF", "\xB5", "\xA0", "\xFF", "_"}},
    {"EUC_JP",
     {"\xA1\xA1", "\xA3\xC1", "\xA3\xE1", "\xC1\xA3", "\xA1\xA3", "i", "\x8F\xAA\xC4", "\xAA\xC4", "\xA2\xF2",
      "\x8F\xAB\xA9", "\x8E\xB1", " "}}};

// (start, length, offset, size, needle)
using SpanFields = std::tuple<size_t, size_t, size_t, size_t, size_t>;

// The spans that lie within no allowed one.
inline std::vector<SpanFields> not_inside(std::vector<SpanFields> spans,
                                          const std::vector<SpanFields>& allowed, size_t text_size) {
  // For each byte, one more than the furthest end of an allowed span that has started.
  std::vector<size_t> reach(text_size + 1);
  for (const auto& [start, length, offset, size, needle] : allowed)
    reach[offset] = std::max(reach[offset], offset + size + 1);
  for (size_t at = 1; at <= text_size; ++at) reach[at] = std::max(reach[at], reach[at - 1]);
  std::erase_if(spans, [&](const SpanFields& span) {
    return std::get<2>(span) + std::get<3>(span) < reach[std::get<2>(span)];
  });
  return spans;
}

// After each character of the pattern, `fits` tells which beginnings of the text it matches so far.
inline bool is_like(const std::u32string& text, const std::u32string& pattern) {
  std::vector<char> fits(text.size() + 1);
  fits[0] = true;
  for (size_t at = 0; at < pattern.size(); ++at) {
    if (pattern[at] == '%') {
      for (size_t size = 1; size <= text.size(); ++size) fits[size] = fits[size] != 0 || fits[size - 1] != 0;
      continue;
    }
    const bool is_any = pattern[at] == '_';
    if (pattern[at] == '\\' && ++at == pattern.size()) return false;
    for (size_t size = text.size(); size > 0; --size)
      fits[size] = fits[size - 1] != 0 && (is_any || text[size - 1] == pattern[at]);
    fits[0] = false;
  }
  return fits.back() != 0;
}

class NaiveMatcher {
 public:
  NaiveMatcher(const std::vector<std::string_view>& needles, const matcher::Options& options)
      : rules_(matcher::CharacterRules::of(options.charset, options.mode == matcher::Mode::kLike
                                                                ? matcher::Case::kLowered
                                                                : matcher::Case::kFolded)),
        options_(options) {
    for (const std::string_view needle : needles) needles_.push_back(decode(needle).compared);
  }

  // By start, then the longer, then index.
  std::vector<SpanFields> all_spans(std::string_view text) const {
    const std::vector<std::string_view> allowed(options_.allowed.begin(), options_.allowed.end());
    return not_inside(matches(text), NaiveMatcher(allowed, options_).matches(text), text.size());
  }

 private:
  std::vector<SpanFields> matches(std::string_view text) const {
    const Decoded decoded = decode(text);
    std::vector<SpanFields> spans;
    if (options_.mode == matcher::Mode::kLike) {
      for (size_t index = 0; index < needles_.size(); ++index) {
        if (is_like(decoded.compared, needles_[index]))
          spans.emplace_back(0, decoded.codes.size(), 0, text.size(), index);
      }
      return spans;
    }
    for (size_t start = 0; start < decoded.codes.size(); ++start) {
      const size_t first = spans.size();
      for (size_t index = 0; index < needles_.size(); ++index) {
        const std::u32string& needle = needles_[index];
        const size_t end = start + needle.size();
        if (!needle.empty() && decoded.compared[start] == needle[0] &&
            decoded.compared.compare(start, needle.size(), needle) == 0 &&
            is_in_place(decoded.codes, start, end)) {
          spans.emplace_back(start, needle.size(), decoded.offsets[start],
                             decoded.offsets[end] - decoded.offsets[start], index);
        }
      }
      std::ranges::stable_sort(spans.begin() + first, spans.end(), std::greater(),
                               [](const SpanFields& span) { return std::get<1>(span); });
    }
    return spans;
  }

  struct Decoded {
    std::u32string codes;
    std::u32string compared;
    std::vector<size_t> offsets{0};
  };

  Decoded decode(std::string_view text) const {
    Decoded decoded;
    while (decoded.offsets.back() < text.size()) {
      const matcher::Character character = rules_.read(text, decoded.offsets.back());
      decoded.codes += character.code;
      decoded.compared += options_.ignore_case ? rules_.fold(character.code) : character.code;
      decoded.offsets.push_back(decoded.offsets.back() + character.size);
    }
    return decoded;
  }

  bool is_in_place(const std::u32string& codes, size_t start, size_t end) const {
    using matcher::Mode;
    const bool is_word = (start == 0 || !rules_.is_word(codes[start - 1])) &&
                         (end == codes.size() || !rules_.is_word(codes[end]));
    return options_.mode == Mode::kSubstring || (options_.mode == Mode::kWord && is_word) ||
           (options_.mode == Mode::kPrefix && start == 0) ||
           (options_.mode == Mode::kSuffix && end == codes.size());
  }

  const matcher::CharacterRules& rules_;
  matcher::Options options_;
  std::vector<std::u32string> needles_;
};

template <class Engine>
std::vector<SpanFields> core_spans(const Engine& compiled, std::string_view text, bool overlapping,
                                   Interrupt& interrupt) {
  std::vector<SpanFields> spans;
  search::CharacterCursor cursor;
  do {
    matcher::Spans batch;
    cursor = matcher::find_spans(compiled, text, overlapping, cursor, batch, interrupt);
    for (const matcher::Span& span : batch)
      spans.emplace_back(span.start, span.length, span.offset, span.size, span.needle);
  } while (cursor.byte < text.size());
  return spans;
}

inline std::string label_of(size_t needle) { return '<' + std::to_string(needle) + '>'; }

template <class Engine>
std::string core_labelled(const Engine& compiled, std::string_view text, Interrupt& interrupt) {
  std::string label;
  search::ReplacedText result;
  const auto at = [&](size_t index) -> std::string_view { return label = label_of(index); };
  matcher::replace_spans(compiled, text, {compiled.list_size(), at}, result, interrupt);
  return {result.begin(), result.end()};
}

// The name of the first function whose answer differs from the naive one, or "" if all agree.
template <class Engine>
std::string first_disagreement(const Engine& compiled, const std::vector<std::string_view>& needles,
                               const matcher::Options& options, std::string_view text) {
  const std::vector<SpanFields> all = NaiveMatcher(needles, options).all_spans(text);
  std::vector<SpanFields> leftmost;
  std::vector<bool> matches(needles.size());
  std::string labelled;
  size_t copied = 0;
  for (const SpanFields& span : all) {
    const auto [start, length, offset, size, needle] = span;
    matches[needle] = true;
    if (offset < copied || (size == 0 && !leftmost.empty())) continue;
    leftmost.push_back(span);
    labelled.append(text.substr(copied, offset - copied)).append(label_of(needle));
    copied = offset + size;
  }
  labelled += text.substr(copied);
  std::vector<uint32_t> matching;
  for (uint32_t index = 0; index < needles.size(); ++index) {
    if (matches[index] && std::ranges::find(needles, needles[index]) == needles.begin() + index)
      matching.push_back(index);
  }

  Interrupt never;
  if (matcher::matches_any(compiled, text, never) == all.empty()) return "matches_any";
  if (!std::ranges::equal(matcher::matching_needles(compiled, text, never), matching))
    return "matching_needles";
  if (core_spans(compiled, text, true, never) != all) return "overlapping find_spans";
  if (core_spans(compiled, text, false, never) != leftmost) return "find_spans";
  return core_labelled(compiled, text, never) != labelled ? "replace_spans" : "";
}

}  // namespace rk::testing
