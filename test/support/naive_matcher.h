// Matchers written as plainly as possible, a character at a time, and a comparison of the core with them.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "core/matcher/queries.h"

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

class NaiveMatcher {
 public:
  NaiveMatcher(const std::vector<std::string_view>& needles, const matcher::Options& options)
      : rules_(matcher::CharacterRules::of(options.charset)), options_(options) {
    for (const std::string_view needle : needles) needles_.push_back(decode(needle).compared);
  }

  // By start, then the longer, then index.
  std::vector<SpanFields> all_spans(std::string_view text) const {
    const Decoded decoded = decode(text);
    std::vector<SpanFields> spans;
    for (size_t start = 0; start < decoded.codes.size(); ++start) {
      const size_t first = spans.size();
      for (size_t index = 0; index < needles_.size(); ++index) {
        const std::u32string& needle = needles_[index];
        const size_t end = start + needle.size();
        if (!needle.empty() && decoded.compared[start] == needle[0] &&
            decoded.compared.compare(start, needle.size(), needle) == 0 &&
            is_allowed(decoded.codes, start, end)) {
          spans.emplace_back(start, needle.size(), decoded.offsets[start],
                             decoded.offsets[end] - decoded.offsets[start], index);
        }
      }
      std::ranges::stable_sort(spans.begin() + first, spans.end(), std::greater(),
                               [](const SpanFields& span) { return std::get<1>(span); });
    }
    return spans;
  }

 private:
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

  bool is_allowed(const std::u32string& codes, size_t start, size_t end) const {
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

inline std::vector<SpanFields> core_spans(const matcher::Matcher& compiled, std::string_view text,
                                          bool overlapping, Interrupt& interrupt) {
  std::vector<SpanFields> spans;
  for (search::CharacterCursor cursor; cursor.byte < text.size();) {
    matcher::Spans batch;
    cursor = matcher::find_spans(compiled, text, overlapping, cursor, batch, interrupt);
    for (const matcher::Span& span : batch)
      spans.emplace_back(span.start, span.length, span.offset, span.size, span.needle);
  }
  return spans;
}

inline std::string label_of(size_t needle) { return '<' + std::to_string(needle) + '>'; }

inline std::string core_labelled(const matcher::Matcher& compiled, std::string_view text,
                                 Interrupt& interrupt) {
  std::string label;
  search::ReplacedText result;
  const auto at = [&](size_t index) -> std::string_view { return label = label_of(index); };
  matcher::replace_spans(compiled, text, {compiled.set().needles().size(), at}, result, interrupt);
  return {result.begin(), result.end()};
}

// The name of the first function whose answer differs from the naive one, or "" if all agree.
inline std::string first_disagreement(const matcher::Matcher& compiled,
                                      const std::vector<std::string_view>& needles,
                                      const matcher::Options& options, std::string_view text) {
  const std::vector<SpanFields> all = NaiveMatcher(needles, options).all_spans(text);
  std::vector<SpanFields> leftmost;
  std::vector<bool> matches(needles.size());
  std::string labelled;
  size_t copied = 0;
  for (const SpanFields& span : all) {
    const auto [start, length, offset, size, needle] = span;
    matches[needle] = true;
    if (offset < copied) continue;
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
