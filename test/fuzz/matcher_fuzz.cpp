// An input is two bytes of options, a text and then needles, with a line break before each needle. The second
// byte also tells how many of them are allowed strings, and whether they are patterns.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>

#include "support/naive_matcher.h"

namespace {

using rk::testing::MatcherAlphabet;

constexpr size_t kOptionBytes = 2;
constexpr size_t kMaxStretchedText = 20000;
constexpr size_t kMaxNaiveSteps = 200000;

// Makes any bytes valid in the alphabet's encoding, with few enough characters that they meet.
std::string encoded(std::string_view bytes, const MatcherAlphabet& alphabet) {
  std::string result;
  for (const uint8_t byte : bytes) {
    result += byte < 'a' ? std::string(1, char(byte))
                         : alphabet.characters[(byte - 'a') % alphabet.characters.size()];
  }
  return result;
}

template <class Engine>
void check(const std::vector<std::string_view>& needles, const rk::matcher::Options& options,
           std::string_view text, bool is_valid) {
  rk::Interrupt never;
  const Engine matcher(needles, options, never);
  if (!is_valid) {
    // Invalid text has no right answer, but the sanitizers watch.
    rk::matcher::matches_any(matcher, text, never);
    rk::testing::core_spans(matcher, text, false, never);
    rk::testing::core_labelled(matcher, text, never);
  } else if (const std::string function = rk::testing::first_disagreement(matcher, needles, options, text);
             !function.empty()) {
    std::fprintf(stderr, "%s differs from the naive version\n", function.c_str());
    std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < kOptionBytes) return 0;
  const MatcherAlphabet& alphabet = rk::testing::kMatcherAlphabets[(data[0] >> 3 & 7) % 3];
  const bool are_patterns = (data[1] & 16) != 0;
  rk::matcher::Options options{are_patterns ? rk::matcher::Mode::kLike : rk::matcher::Mode(data[0] & 3),
                               (data[0] & 4) != 0, alphabet.charset};
  const bool is_valid = data[0] < 192;
  const size_t repeats = data[1] < 224 ? 1 : size_t{1} << (data[1] % 12);

  std::vector<std::string> lines;
  const std::string_view input(reinterpret_cast<const char*>(data) + kOptionBytes, size - kOptionBytes);
  for (size_t start = 0, end; start <= input.size(); start = end + 1) {
    end = std::min(input.find('\n', start), input.size());
    const std::string_view line = input.substr(start, end - start);
    lines.push_back(is_valid ? encoded(line, alphabet) : std::string(line));
  }
  // A longer text leads to more pieces and to the automaton.
  std::vector<char> text;
  for (size_t copy = 0;
       copy < repeats &&
       text.size() < std::min(kMaxStretchedText, kMaxNaiveSteps / (are_patterns ? size : lines.size()));
       ++copy) {
    text.insert(text.end(), lines[0].begin(), lines[0].end());
  }
  text.shrink_to_fit();  // So that the sanitizer sees a read past its end.

  const auto first_allowed = lines.end() - std::min<size_t>(data[1] & 3, lines.size() - 1);
  const std::vector<std::string_view> needles(lines.begin() + 1, first_allowed),
      allowed(first_allowed, lines.end());
  options.allowed = allowed;
  (are_patterns ? check<rk::matcher::PatternList>
                : check<rk::matcher::Matcher>)(needles, options, {text.data(), text.size()}, is_valid);
  return 0;
}
