// Every search function against its naive version, on every vector target.
#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "core/search/set/ascii_case.h"
#include "support/guarded_text.h"
#include "support/naive_search.h"
#include "support/vector_targets.h"

namespace rk::search {
namespace {

using testing::first_disagreement;
using testing::for_each_vector_target;
using testing::Needles;
using Alphabet = std::vector<std::string>;

constexpr Encoding kBytes(Encoding::kSingleByte);

Alphabet letters(std::string_view bytes) {
  Alphabet alphabet;
  for (const char byte : bytes) alphabet.emplace_back(1, byte);
  return alphabet;
}

class Generator {
 public:
  Generator(unsigned seed, Alphabet alphabet) : random_(seed), alphabet_(std::move(alphabet)) {}

  size_t between(size_t least, size_t most) { return least + random_() % (most - least + 1); }

  std::string string(size_t characters) {
    std::string result;
    while (characters-- > 0) result += alphabet_[random_() % alphabet_.size()];
    return result;
  }

  std::vector<std::string> strings(size_t count, size_t shortest, size_t longest) {
    std::vector<std::string> result(count);
    for (std::string& made : result) made = string(between(shortest, longest));
    return result;
  }

  std::string text_with(const std::vector<std::string>& needles, size_t planted, size_t longest_gap) {
    std::string text = string(between(0, 1) * between(0, longest_gap));
    while (planted-- > 0) {
      text += needles[random_() % needles.size()] + string(between(0, 1) * between(0, longest_gap));
    }
    return text;
  }

 private:
  std::mt19937 random_;
  Alphabet alphabet_;
};

void check_random_sets(const Alphabet& alphabet, Encoding encoding) {
  testing::GuardedText guarded(1 << 12);
  unsigned seed = 0;
  for_each_vector_target([&](const char* target) {
    for (const size_t count : {1, 2, 9, 40, 130, 600}) {
      for (const size_t shortest : {1, 2, 3, 4, 5, 6, 7, 8, 11, 16, 23}) {
        Generator generator(++seed, alphabet);
        const auto strings = generator.strings(count, shortest, shortest + generator.between(0, 2) * 12);
        const Needles needles(strings.begin(), strings.end());
        Interrupt never;
        const NeedleSet set(needles, {}, encoding, never);
        for (size_t trial = 0; trial < (count > 100 ? 2 : 6); ++trial) {
          const std::string text =
              generator.text_with(strings, generator.between(0, 2), trial % 2 ? 20 : 200);
          ASSERT_EQ(
              first_disagreement(set, needles, trial % 3 ? guarded.at_end(text) : guarded.at_start(text)), "")
              << target << ", seed " << seed << ", trial " << trial;
        }
      }
    }
  });
}

TEST(SearchProperty, TwoLetters) { check_random_sets(letters("ab"), kBytes); }
TEST(SearchProperty, Dna) { check_random_sets(letters("ACGT"), kBytes); }
TEST(SearchProperty, Words) { check_random_sets(letters("abcdefghijklmnopqrstuvwxyz0123456789 "), kBytes); }

TEST(SearchProperty, AnyBytes) {
  Alphabet alphabet;
  for (int byte = 0; byte < 256; ++byte) alphabet.emplace_back(1, char(byte));
  check_random_sets(alphabet, kBytes);
}

TEST(SearchProperty, Utf8) { check_random_sets({"a", "b", "é", "東", "🙂"}, Encoding(Encoding::kUtf8)); }

TEST(SearchProperty, EucWhereBytesMatchAcrossCharacters) {
  check_random_sets({"a", "\xA1\xA1", "\xA1\xA2", "\xA2\xA1", "\x8F\xA1\xA2"}, Encoding(Encoding::kEuc));
}

TEST(SearchProperty, EveryOffsetInEveryLengthOfText) {
  testing::GuardedText guarded(512);
  for_each_vector_target([&](const char* target) {
    for (const auto& [count, length] :
         {std::pair(1, 9), {5, 2}, {5, 7}, {100, 4}, {100, 7}, {600, 5}, {600, 9}, {600, 20}}) {
      const auto strings = Generator(1, letters("abcdefghijklmnopqrstuvwxyz")).strings(count, length, length);
      Interrupt never;
      const NeedleSet set(Needles(strings.begin(), strings.end()), {}, kBytes, never);
      for (size_t size = length; size < 420; size += size < 80 ? 1 : 17) {
        for (size_t at = 0; at + length <= size; ++at) {
          const std::string text = std::string(size, '.').replace(at, length, strings[at % count]);
          const auto found = testing::core_occurrences(set, guarded.at_end(text), never);
          ASSERT_FALSE(found.empty()) << target << ", " << count << " needles, at " << at << " of " << size;
          ASSERT_EQ(found.front().first, at);
          ASSERT_EQ(found.size(), size_t(std::ranges::count(strings, strings[at % count])));
        }
      }
    }
  });
}

TEST(SearchProperty, ExhaustiveOverTwoLetters) {
  std::vector<std::string> strings{""};
  for (size_t at = 0; strings[at].size() < 7; ++at) {
    for (const char letter : {'a', 'b'}) strings.push_back(strings[at] + letter);
  }
  constexpr size_t kUpToThreeLetters = 15;
  for (size_t first = 0; first < kUpToThreeLetters; ++first) {
    for (size_t second = 0; second < kUpToThreeLetters; ++second) {
      const Needles needles{strings[first], strings[second]};
      Interrupt never;
      const NeedleSet set(needles, {}, kBytes, never);
      for (const std::string& text : strings) {
        ASSERT_EQ(first_disagreement(set, needles, text), "")
            << needles[0] << ' ' << needles[1] << ' ' << text;
      }
    }
  }
}

TEST(SearchProperty, TextsOfSeveralBlocks) {
  const std::pair<Alphabet, Encoding> kinds[] = {
      {letters("ab"), kBytes},
      {letters("abcdefghijklmnop"), kBytes},
      {{"a", "é", "東"}, Encoding(Encoding::kUtf8)},
      {{"\xA1\xA1", "\xA1\xA2", "\xA2\xA1"}, Encoding(Encoding::kEuc)}};
  for (unsigned seed = 0; seed < 16; ++seed) {
    const auto& [alphabet, encoding] = kinds[seed % 4];
    Generator generator(seed, alphabet);
    const auto strings = generator.strings(12, seed < 8 ? 1 : 6, seed / 4 % 2 ? 9 : 300);
    const Needles needles(strings.begin(), strings.end());
    Interrupt never;
    const NeedleSet set(needles, {}, encoding, never);
    std::string text;
    while (text.size() < 3 * set.block_bytes()) text += generator.text_with(strings, 10, 30);
    ASSERT_EQ(first_disagreement(set, needles, text), "") << "seed " << seed;
  }
}

TEST(SearchProperty, ShortNeedlesBehindTheirGate) {
  Generator generator(1, letters("abcdefgh"));
  auto strings = generator.strings(600, 1, 24);
  for (std::string& needle : strings) {
    if (needle.size() < 7) needle[generator.between(0, needle.size() - 1)] = "~^|`"[needle.size() % 4];
  }
  const Needles needles(strings.begin(), strings.end());
  Interrupt never;
  const NeedleSet set(needles, {}, kBytes, never);
  for (size_t trial = 0; trial < 200; ++trial) {
    ASSERT_EQ(first_disagreement(set, needles, generator.text_with(strings, trial % 3, 40)), "") << trial;
    // Across the end of a block, where the rare byte may lie in the next one.
    const std::string text = std::string(set.block_bytes() - 1, '.') + strings[trial];
    const auto found = testing::core_occurrences(set, text, never);
    ASSERT_EQ(std::ranges::count(found, std::pair<uint32_t, uint32_t>(set.block_bytes() - 1, trial)), 1);
  }
}

// The plan would choose it for only some of these sets.
TEST(SearchProperty, RunFilterAlone) {
  const Alphabet alphabets[] = {letters("ab"), letters("abcdefghijklmnopqrstuvwxyz"), letters("0123456789."),
                                letters(std::string_view("\0\1a@\x80\xFF", 6))};
  testing::GuardedText guarded(1 << 12);
  for_each_vector_target([&](const char* target) {
    for (unsigned seed = 0; seed < 120; ++seed) {
      Generator generator(seed, alphabets[seed % 4]);
      const size_t length = RunFilter::kMinLength + seed % 5;
      auto strings = generator.strings(generator.between(1, 60), length, length + seed / 40 * 9);
      if (seed % 3 == 0) {
        for (std::string& needle : strings) needle[generator.between(0, needle.size() - 1)] = '.';
      }
      Interrupt never;
      const NeedleList needles(Needles(strings.begin(), strings.end()), {}, never);
      const char separator = RunFilter::shared_separator(needles, never);
      ASSERT_TRUE(seed % 3 != 0 || separator != RunFilter::kNoSeparator);
      const Group group(needles, {length, SIZE_MAX, FilterKind::kRuns, length, 0, separator, 0},
                        AnchorChooser(needles, never), ByteStatistics(needles), never);
      for (size_t trial = 0; trial < 30; ++trial) {
        std::string made = generator.text_with(strings, trial % 7, trial % 2 ? 8 : 70);
        if (trial % 5 == 0 && !made.empty()) made[generator.between(0, made.size() - 1)] = ' ';
        const std::string_view text = trial % 3 ? guarded.at_end(made) : guarded.at_start(made);
        const size_t from = trial % 4 ? 0 : generator.between(0, text.size());
        const size_t to = trial % 4 ? text.size() : generator.between(from, text.size());
        Hits hits;
        Verifier verifier(needles, text, from, to, &hits, SIZE_MAX, never);
        group.scan(verifier, from, to, never);
        testing::Occurrences found, expected;
        for (const Hit hit : hits) found.emplace_back(hit.start, hit.needle);
        std::ranges::sort(found);
        for (size_t start = from; start < to; ++start) {
          for (uint32_t index = 0; index < needles.size(); ++index) {
            if (!needles[index].empty() && text.substr(start).starts_with(needles[index]))
              expected.emplace_back(start, index);
          }
        }
        ASSERT_EQ(found, expected) << target << ", seed " << seed << ", trial " << trial;
      }
    }
  });
}

TEST(SearchProperty, HostNames) {
  testing::GuardedText guarded(1 << 12);
  for_each_vector_target([&](const char* target) {
    Generator generator(1, letters("abcdefghijklmnopqrstuvwxyz-"));
    auto strings = generator.strings(2000, 1, 20);
    for (std::string& name : strings) name += "." + generator.string(generator.between(2, 4));
    const Needles needles(strings.begin(), strings.end());
    Interrupt never;
    const NeedleSet set(needles, {}, kBytes, never);
    for (size_t trial = 0; trial < 20; ++trial) {
      const std::string text = generator.text_with(strings, trial % 4, 50);
      ASSERT_EQ(first_disagreement(set, needles, guarded.at_end(text)), "") << target << ", trial " << trial;
    }
  });
}

TEST(SearchProperty, AutomatonAlone) {
  for (unsigned seed = 0; seed < 300; ++seed) {
    Generator generator(seed, letters(seed % 2 ? "ab" : "abc\xff"));
    const auto strings = generator.strings(generator.between(1, 30), 0, 9);
    ASSERT_TRUE(
        testing::automaton_agrees({strings.begin(), strings.end()}, generator.text_with(strings, 5, 10)))
        << "seed " << seed;
  }
}

TEST(SearchProperty, LoweringAscii) {
  testing::GuardedText guarded(300);
  for_each_vector_target([&](const char* target) {
    Interrupt never;
    std::string text, expected;
    for (size_t size = 0; size < 300; ++size) {
      std::string lowered(size, 0);
      ASSERT_TRUE(lower_ascii(guarded.at_end(text), lowered.data(), never)) << target;
      ASSERT_EQ(lowered, expected) << target;
      for (size_t at = 0; at < size; at += 7) {
        ASSERT_FALSE(is_ascii(std::string(text).replace(size - 1 - at, 1, "\xC1"), never)) << target;
      }
      const char next = char(size * 5 % 128);
      text += next;
      expected += next >= 'A' && next <= 'Z' ? char(next + 32) : next;
    }
  });
}

// Runs of texts with and without the part turn its test off and on again.
TEST(SearchProperty, NeedlesWithASharedPart) {
  std::mt19937 random(1);
  for (const std::string part : {"user", ".a-long-name-of-a-shop.example"}) {
    std::vector<std::string> owned;
    owned.reserve(200);
    for (int number = 0; number < 200; ++number)
      owned.push_back(std::string(number % 3, 'x') + part + std::to_string(number * 7));
    const Needles needles(owned.begin(), owned.end());
    Interrupt never;
    const NeedleSet set(needles, {}, kBytes, never);
    for (size_t trial = 0; trial < 600; ++trial) {
      // Some reach across the end of a block.
      std::string text(trial % 10 == 0 ? set.block_bytes() - random() % 40 : random() % 40, '.');
      if (trial / 100 % 2 == 0 || trial % 7 == 0) text += "xx" + part + std::to_string(random() % 2000);
      // The places of the part are near enough for the starts around them to overlap.
      for (size_t more = trial / 100 % 2 == 0 ? trial % 4 : 0; more > 0; --more)
        text += part + owned[random() % owned.size()] + std::string(random() % 200, 'x');
      ASSERT_EQ(first_disagreement(set, needles, text), "") << trial;
    }
  }
}

}  // namespace
}  // namespace rk::search
