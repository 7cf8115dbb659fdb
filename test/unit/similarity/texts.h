// Generated input for the similarity tests.
#pragma once

#include <random>
#include <string>
#include <utility>
#include <vector>

#include "core/similarity/symbols.h"

namespace rk::testing {

inline constexpr Encoding kBytes(Encoding::kSingleByte);
inline constexpr Encoding kUtf8(Encoding::kUtf8);

struct Alphabet {
  const char* charset;
  Encoding encoding;
  std::vector<std::string> characters;

  similarity::Reading reading(bool loose) const {
    return {encoding, loose ? &similarity::LooseRules::of(charset) : nullptr};
  }
};

// The multibyte characters share bytes, so that a match of bytes can begin or end inside one.
inline std::vector<Alphabet> alphabets() {
  return {
      {"UTF8", kUtf8, {"a", "b"}},
      {"UTF8", kUtf8, {"a", "A", "b", "c", "7", " ", ","}},
      {"UTF8", kUtf8, {"a", "é", "É", "ũ", "—", "あ", "😀", " "}},
      {"LATIN1", kBytes, {"a", "\xe9", "\xc9", "\xab", "\xff"}},
      {"EUC_JP",
       Encoding(Encoding::kEuc),
       {"a", "\xa4\xa2", "\xa2\xa4", "\xa4\xa4", "\xa1\xa2", "\x8f\xb0\xa4"}},
      {"EUC_TW", Encoding(Encoding::kEucTw), {"a", "\xc4\xa1", "\x8e\xa2\xc4\xa1", "\x8e\xa3\xc4\xa1", "."}}};
}

// Two texts made of random characters and of copies of what came before in either.
inline std::pair<std::string, std::string> related_texts(std::mt19937& random, const Alphabet& alphabet,
                                                         size_t most) {
  const size_t size = random() % most, copy_percent = random() % 20;
  std::vector<size_t> letters;
  while (letters.size() < size) {
    letters.push_back(random() % alphabet.characters.size());
    if (random() % 100 >= copy_percent) continue;
    for (size_t from = random() % letters.size(), left = random() % 40; left-- > 0;) {
      letters.push_back(size_t{letters[from++]});
    }
  }
  const size_t split = random() % (letters.size() + 1);
  std::pair<std::string, std::string> texts;
  for (size_t i = 0; i < letters.size(); ++i) {
    (i < split ? texts.first : texts.second) += alphabet.characters[letters[i]];
  }
  return texts;
}

inline std::string random_bytes(std::mt19937& random, size_t size) {
  std::string bytes(size, 0);
  for (char& byte : bytes) byte = static_cast<char>(random());
  return bytes;
}

// Every string of a and b up to `most` long.
inline std::vector<std::string> binary_strings(size_t most) {
  std::vector<std::string> strings{""};
  for (size_t i = 0; strings[i].size() < most; ++i) {
    strings.push_back(strings[i] + 'a');
    strings.push_back(strings[i] + 'b');
  }
  return strings;
}

inline std::string fibonacci_word(size_t size) {
  std::string word = "ab";
  for (size_t before = 1; word.size() < size;) word += word.substr(0, std::exchange(before, word.size()));
  return word.substr(0, size);
}

}  // namespace rk::testing
