// Every mode against the naive version, in UTF8, LATIN1 and EUC_JP.
#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "support/guarded_text.h"
#include "support/naive_matcher.h"
#include "support/poll_counter.h"

namespace rk::matcher {
namespace {

using testing::first_disagreement;
using testing::kMatcherAlphabets;
using testing::MatcherAlphabet;
using testing::repeated;
using Needles = std::vector<std::string_view>;

template <class Check>
void for_each_option(Check&& check) {
  for (const MatcherAlphabet& alphabet : kMatcherAlphabets) {
    for (const Mode mode : {Mode::kSubstring, Mode::kWord, Mode::kPrefix, Mode::kSuffix}) {
      for (const bool ignore_case : {false, true}) {
        SCOPED_TRACE(::testing::Message()
                     << alphabet.charset << ", mode " << int(mode) << ", case " << ignore_case);
        check(alphabet, Options{mode, ignore_case, alphabet.charset});
      }
    }
  }
}

// Draws from a few characters of the alphabet, so that needles occur.
class Generator {
 public:
  Generator(unsigned seed, const MatcherAlphabet& alphabet) : random_(seed) {
    std::ranges::sample(alphabet.characters, std::back_inserter(characters_), 2 + below(5), random_);
  }

  size_t below(size_t bound) { return random_() % bound; }

  std::string string(size_t length) {
    std::string result;
    while (length-- > 0) result += characters_[below(characters_.size())];
    return result;
  }

  std::vector<std::string> needles(size_t count, size_t longest) {
    std::vector<std::string> result(count);
    for (std::string& needle : result) needle = string(below(longest + 1));
    return result;
  }

 private:
  std::mt19937 random_;
  std::vector<std::string_view> characters_;
};

void check_random_lists(unsigned seeds, size_t longest_text) {
  testing::GuardedText guarded(kMaxCharacterBytes * (longest_text + 100));
  for_each_option([&](const MatcherAlphabet& alphabet, Options options) {
    size_t matched = 0;
    for (unsigned seed = 0; seed < seeds; ++seed) {
      Generator generator(seed, alphabet);
      const auto strings = generator.needles(1 + generator.below(30), 1 + generator.below(12));
      const Needles needles(strings.begin(), strings.end());
      Interrupt never;
      const auto allowed_strings = generator.needles(seed % 3 == 0 ? generator.below(8) : 0, 5);
      const Needles allowed(allowed_strings.begin(), allowed_strings.end());
      options.allowed = allowed;
      const Matcher matcher(needles, options, never);
      const auto edge = [&] {
        return generator.below(3) > 0 ? strings[generator.below(strings.size())] : "";
      };
      std::string text = edge();
      text += generator.string(generator.below(longest_text));
      text += edge();
      ASSERT_EQ(first_disagreement(matcher, needles, options,
                                   seed % 2 ? guarded.at_end(text) : guarded.at_start(text)),
                "")
          << "seed " << seed;
      matched += matches_any(matcher, text, never);
    }
    EXPECT_GE(matched, seeds / 4);
  });
}

TEST(MatcherProperty, Rows) { check_random_lists(300, 60); }

TEST(MatcherProperty, TextsOfSeveralPieces) { check_random_lists(4, 15000); }

TEST(MatcherProperty, EveryAlignmentAtTheEdgeOfAPiece) {
  for_each_option([](const MatcherAlphabet& alphabet, const Options& options) {
    const Needles needles(alphabet.characters.begin(), alphabet.characters.begin() + 7);
    Interrupt never;
    const Matcher matcher(needles, options, never);
    Generator generator(5, alphabet);
    std::string around;
    for (const std::string_view character : alphabet.characters)
      around += std::string(character) + generator.string(1);
    for (size_t before = 0; before < around.size(); before += options.mode == Mode::kWord ? 1 : 7) {
      const std::string text = std::string(matcher.set().block_bytes() - before, '.') + around;
      ASSERT_EQ(first_disagreement(matcher, needles, options, text), "") << before;
    }
  });
}

TEST(MatcherProperty, NestedNeedlesThroughTheAutomaton) {
  for_each_option([](const MatcherAlphabet& alphabet, Options options) {
    const std::string letter(alphabet.characters[2]);
    const std::string word = letter + letter + " ";
    std::vector<std::string> strings;
    for (size_t words = 0; words < 12; ++words) {
      for (const std::string& end : {letter, letter + letter, word}) {
        strings.push_back(repeated(word, words) + end);
      }
    }
    const Needles needles(strings.begin(), strings.end());
    const std::string text = repeated(repeated(word, 40) + letter, 25);
    const Needles allowed = {needles[4], needles[16]};
    for (const size_t allowed_count : {0, 2}) {
      options.allowed = std::span(allowed).first(allowed_count);
      Interrupt never;
      const Matcher matcher(needles, options, never);
      for (size_t round = 0; round < 1000 && !matcher.set().has_automaton(); ++round) {
        matching_needles(matcher, text, never);
      }
      EXPECT_TRUE(matcher.set().has_automaton());
      EXPECT_EQ(first_disagreement(matcher, needles, options, text), "");
    }
  });
}

TEST(MatcherProperty, AnAllowedMatchReachesIntoTheNextBatch) {
  const Needles needles = {"a", "b", "bcd"}, allowed = {"abc"};
  const Options options{.allowed = allowed};
  Interrupt never;
  const Matcher matcher(needles, options, never);
  EXPECT_EQ(first_disagreement(matcher, needles, options, repeated("abcd", 3 * matcher.set().block_bytes())),
            "");
}

void check_random_patterns(unsigned seeds, size_t longest_text) {
  testing::GuardedText guarded(kMaxCharacterBytes * longest_text);
  for (const MatcherAlphabet& alphabet : kMatcherAlphabets) {
    size_t matched = 0;
    for (unsigned seed = 0; seed < seeds; ++seed) {
      Generator generator(seed, alphabet);
      std::vector<std::string> parts(generator.below(8));
      for (std::string& part : parts) part = generator.string(generator.below(1 + longest_text / 8));
      // Patterns are made of the text's parts, so that they match or nearly do.
      std::vector<std::string> strings(1 + generator.below(seed % 4 == 0 ? 5 : 40));
      for (std::string& pattern : strings) {
        for (const std::string& part : parts) {
          const size_t way = generator.below(8);
          pattern += way < 2 && part.size() < 40 ? part
                     : way < 5                   ? "%"
                     : way == 5                  ? "_%_"
                                                 : '%' + generator.string(1 + generator.below(5));
          if (way == 7) pattern += "_\\" + generator.string(1) + '%';
        }
      }
      const Needles patterns(strings.begin(), strings.end()), allowed = {strings[0]};
      const Options options{Mode::kLike, seed % 2 == 0, alphabet.charset, false,
                            std::span(allowed).first(seed % 7 == 0)};
      Interrupt never;
      const PatternList list(patterns, options, never);
      std::string text;
      for (const std::string& part : parts) text += part;
      ASSERT_EQ(first_disagreement(list, patterns, options,
                                   seed % 3 ? guarded.at_end(text) : guarded.at_start(text)),
                "")
          << alphabet.charset << ", seed " << seed;
      matched += matches_any(list, text, never);
    }
    EXPECT_GE(matched, seeds / 4);
  }
}

TEST(PatternProperty, Rows) { check_random_patterns(3000, 100); }

TEST(PatternProperty, TextsOfSeveralBlocks) { check_random_patterns(12, 30000); }

TEST(MatcherProperty, InvalidBytesStayWithinTheText) {
  testing::GuardedText guarded(64);
  std::mt19937 random(1);
  const auto noise = [&](size_t size) {
    std::string result;
    while (size-- > 0) result += "\xC8\xBA\xE2\x84\xAA\xF0\x8F\xA2\xF2 k"[random() % 11];
    return result;
  };
  for_each_option([&](const MatcherAlphabet&, const Options& options) {
    for (size_t round = 0; round < 200; ++round) {
      const std::string strings[] = {noise(1), noise(2), noise(3)};
      Interrupt never;
      const Matcher matcher(Needles(strings, strings + 3), options, never);
      const std::string_view text = guarded.at_end(noise(random() % 30));
      const size_t spans = testing::core_spans(matcher, text, false, never).size();
      EXPECT_EQ(std::ranges::count(testing::core_labelled(matcher, text, never), '<'), spans);
    }
  });
}

}  // namespace
}  // namespace rk::matcher
