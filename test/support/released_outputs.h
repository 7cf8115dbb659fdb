// Seeded inputs for everything that users store, and digests of what the library makes of them. This uses the
// C interface alone, so that test/consumer/released_outputs.cpp can run it on a released library.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "rk_fingerprint/matcher.h"
#include "rk_fingerprint/similarity.h"
#include "rk_fingerprint/sql.h"
#include "support/jumble_generator.h"
#include "support/orm_generator.h"

namespace rk::testing::released {

// Those of rules version 2. A new fold gets a family of its own, so that these digests stay.
inline constexpr unsigned kFoldBits = 17;
inline constexpr unsigned kStatementsInBatch = 4000;
inline constexpr unsigned kDocumentsInBatch = 300;

// Gets the options and the input, and then the output.
using Sink = std::function<void(const std::string& input, const std::string& output)>;

inline void check(rk_status status) {
  if (status != RK_OK) throw std::runtime_error(rk_last_error());
}

inline std::string take_result(const void* block, size_t size) {
  std::string bytes(static_cast<const char*>(block), size);
  std::free(const_cast<void*>(block));
  return bytes;
}

inline std::string normalized(std::string_view query, uint32_t folds) {
  rk_bytes text{};
  check(rk_normalize({query.data(), query.size()}, folds, nullptr, &text));
  return take_result(text.data, text.size);
}

// Each statement goes through no fold, through one, through the preset and through a mix.
template <class Generator, auto kMake>
void normalize_batch(unsigned seed, const Sink& sink) {
  Generator generator(seed);
  for (unsigned count = 0; count < kStatementsInBatch; ++count) {
    const std::string query = (generator.*kMake)();
    const uint32_t mix = generator.below(1 << kFoldBits);
    for (const uint32_t folds : {uint32_t{0}, uint32_t{1} << count % kFoldBits, uint32_t{RK_FOLD_ORM}, mix})
      sink(std::to_string(folds) + '\t' + query, normalized(query, folds));
  }
}

// Prose-like text in which characters of several sizes, cases and classes recur.
inline std::string document(SqlGenerator& generator, const std::vector<std::string_view>& characters) {
  std::vector<size_t> picks;
  for (const size_t size = generator.below(generator.below(8) == 0 ? 3000 : 200); picks.size() < size;) {
    const bool repeats = picks.size() > 10 && generator.below(3) == 0;
    picks.push_back(repeats ? picks[picks.size() - 10] : generator.below(characters.size()));
  }
  std::string text;
  for (const size_t pick : picks) text += characters[pick];
  return text;
}

inline void winnow_batch(unsigned seed, const Sink& sink) {
  struct Alphabet {
    const char* charset;
    rk_encoding encoding;
    std::vector<std::string_view> characters;
  };
  const Alphabet alphabets[] = {
      {"UTF8", RK_ENCODING_UTF8, {"a", "b", "E", "t", "7", " ", "\n", ",", "_"}},
      {"UTF8", RK_ENCODING_UTF8, {"a", "É", "é", "ß", "İ", "Σ", "ς", "—", "あ", "😀", "\xC2\xA0", " "}},
      {"LATIN1", RK_ENCODING_SINGLE_BYTE, {"a", "A", "\xE9", "\xC9", "\xAB", "\xFF", " "}},
      {"EUC_JP", RK_ENCODING_EUC, {"a", "Z", "\xA4\xA2", "\xA2\xA4", "\xA1\xA2", "\x8F\xB0\xA4", "."}}};
  SqlGenerator generator(seed);
  for (unsigned count = 0; count < kDocumentsInBatch; ++count) {
    const Alphabet& alphabet = alphabets[count % std::size(alphabets)];
    const std::string text = document(generator, alphabet.characters);
    const bool has_defaults = generator.below(2) == 0;
    const int32_t gram = has_defaults ? 12 : 1 + generator.below(40);
    const int32_t guarantee = has_defaults ? 20 : gram + generator.below(60);
    for (const bool loose : {false, true}) {
      int64_t* prints = nullptr;
      size_t size = 0;
      check(rk_winnow({text.data(), text.size()}, gram, guarantee,
                      {alphabet.encoding, loose, alphabet.charset}, nullptr, &prints, &size));
      sink(std::to_string(gram) + ' ' + std::to_string(guarantee) + (loose ? " loose\t" : "\t") + text,
           take_result(prints, size * sizeof *prints));
    }
  }
}

inline void chunks_batch(unsigned seed, const Sink& sink) {
  SqlGenerator generator(seed);
  for (unsigned count = 0; count < kDocumentsInBatch; ++count) {
    const int32_t average = count % 30 == 0 ? 8192 : 256 + generator.below(1000);
    const size_t distinct_bytes = count % 3 == 0 ? 1 + generator.below(4) : 256;
    std::string data(generator.below(static_cast<size_t>(average) * 12), 0);
    for (char& byte : data) byte = static_cast<char>(generator.below(distinct_bytes));
    rk_chunk* chunks = nullptr;
    size_t size = 0;
    check(rk_chunks({data.data(), data.size()}, average, nullptr, &chunks, &size));
    sink(std::to_string(average) + '\t' + data, take_result(chunks, size * sizeof *chunks));
  }
}

// Each as "start+length:needle".
inline std::string spans(const std::vector<std::string>& needles, bool ignore_case, unsigned match,
                         std::string_view text, const std::vector<std::string>& allowed = {}) {
  std::vector<rk_bytes> list;
  for (const auto* strings : {&needles, &allowed}) {
    for (const std::string& each : *strings) list.push_back({each.data(), each.size()});
  }
  const rk_matcher_options options{ignore_case, rk_match_mode(match), nullptr};
  rk_matcher* matcher = nullptr;
  check(allowed.empty() ? rk_matcher_compile(list.data(), list.size(), options, nullptr, &matcher)
                        : rk_matcher_compile_except(list.data(), needles.size(), list.data() + needles.size(),
                                                    allowed.size(), options, nullptr, &matcher));
  std::string found;
  rk_find_cursor cursor{};
  for (size_t count = 1; count > 0;) {
    rk_span* batch = nullptr;
    check(rk_match_spans(matcher, {text.data(), text.size()}, false, &cursor, nullptr, &batch, &count));
    for (size_t i = 0; i < count; ++i) {
      found += std::to_string(batch[i].start) + '+' + std::to_string(batch[i].length) + ':' +
               std::to_string(batch[i].needle) + ' ';
    }
    std::free(batch);
  }
  rk_matcher_free(matcher);
  return found;
}

// What a stored matcher matches. The needles are no hosts, so domains are left to characters_batch.
template <unsigned kLoose>
void matches_batch(unsigned seed, const Sink& sink) {
  const std::vector<std::string_view> characters = {"a", "A", "s",  "ß",  "e",  "É",  "e\u0301", "ı",
                                                    "İ", "ﬁ", "Ｓ", "ｶﾞ", "ガ", "語", "\u00ad",  ".",
                                                    ".", "-", "@",  ":",  "/",  " ",  " "};
  SqlGenerator generator(seed);
  for (unsigned count = 0; count < kDocumentsInBatch; ++count) {
    const std::string text = document(generator, characters);
    std::vector<std::string> needles(40);
    std::string input = text;
    for (std::string& needle : needles) {
      for (size_t left = 1 + generator.below(3); left > 0; --left)
        needle += characters[generator.below(characters.size())];
      input += '\t' + needle;
    }
    for (unsigned mode = RK_MATCH_SUBSTRING; mode <= RK_MATCH_SUFFIX; ++mode)
      sink(std::to_string(mode | kLoose) + '\t' + input, spans(needles, count % 2 == 0, mode | kLoose, text));
  }
}

inline std::string phrase(SqlGenerator& generator, const std::vector<std::string_view>& pieces, size_t most) {
  std::string text;
  for (size_t left = 1 + generator.below(most); left > 0; --left)
    text += pieces[generator.below(pieces.size())];
  return text;
}

// Allowed strings, and patterns with and without them.
inline void exceptions_batch(unsigned seed, const Sink& sink) {
  const std::vector<std::string_view> characters = {"a", "A", "é", "É", "ß", " ", "%"};
  const std::vector<std::string_view> signs = {"a", "É", "ß", " ", "%", "%", "%", "_", "\\%"};
  SqlGenerator generator(seed);
  for (unsigned count = 0; count < kDocumentsInBatch; ++count) {
    for (const unsigned mode : {RK_MATCH_SUBSTRING, RK_MATCH_WORD, RK_MATCH_PREFIX, RK_MATCH_SUFFIX,
                                RK_MATCH_LOOSE, RK_MATCH_LIKE}) {
      const bool is_like = mode == RK_MATCH_LIKE;
      const std::string text = phrase(generator, characters, is_like ? 8 : 100);
      std::vector<std::string> needles(10), allowed(count % 3 * (is_like ? 1 : 20));
      std::string input = std::to_string(mode) + '\t' + text;
      for (std::string& each : needles)
        input += '\t' + (each = phrase(generator, is_like ? signs : characters, 3));
      for (std::string& each : allowed)
        input += '\t' + (each = phrase(generator, is_like ? signs : characters, 4));
      sink(input, spans(needles, count % 2 == 0, mode, text, allowed));
    }
  }
}

// calls_0.4.0.tsv has the code of each keyword.
inline void code_batch(unsigned seed, const Sink& sink) {
  const std::vector<std::string_view> pieces = {
      "def f(",    "import ", "if ",    "return ", "map", "type ", "total", "é",  "12", "0x1F",  "1.5e3",
      "'",         "\"",      "\"\"\"", "`",       "${",  "//",    "/*",    "*/", "/",  "#",     "#define ",
      "#include ", "<",       ">",      "\\",      "{",   "}",     "(",     ")",  "[",  "]",     ";",
      ":",         ",",       ".",      "=",       "+",   " ",     " ",     "\n", "\n", "\n    "};
  SqlGenerator generator(seed);
  for (unsigned count = 0; count < 10 * kDocumentsInBatch; ++count) {
    const std::string source = phrase(generator, pieces, 60);
    rk_bytes tokens{};
    check(rk_code_tokens({source.data(), source.size()}, RK_ENCODING_UTF8, nullptr, &tokens));
    sink(source, take_result(tokens.data, tokens.size));
  }
}

inline std::string utf8(uint32_t code) {
  if (code < 0x80) return {char(code)};
  const int further = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  std::string bytes(1, char(0xff80 >> further | code >> 6 * further));
  for (int i = further - 1; i >= 0; --i) bytes += char(0x80 | (code >> 6 * i & 0x3f));
  return bytes;
}

// Which characters count as the same, and which of them end a word or a host name.
template <bool kRespells>
void characters_batch(unsigned /*seed*/, const Sink& sink) {
  std::vector<std::string> characters;
  std::string each_alone;
  std::string each_after_a_word;
  for (uint32_t code = 1; code < 0xe0200; code = code == 0xd7ff    ? 0xe000
                                                 : code == 0x313ff ? 0xe0000
                                                                   : code + 1) {
    characters.push_back(utf8(code));
    each_alone += characters.back() + '\n';
    each_after_a_word += 'q' + characters.back() + '\n';
  }
  constexpr unsigned kLoose = kRespells ? RK_MATCH_LOOSE : 0;
  sink("alike", spans(characters, true, kLoose, each_alone));
  sink("word", spans({"q"}, true, RK_MATCH_WORD | kLoose, each_after_a_word));
  if (!kRespells) return;
  for (const unsigned loose : {0U, kLoose})
    sink("domain", spans({"q"}, true, RK_MATCH_DOMAIN | loose, each_after_a_word));
}

struct Family {
  std::string_view name;
  unsigned batches;
  void (*run)(unsigned seed, const Sink& sink);
};

inline constexpr Family kFamilies[] = {
    {"whole", 5, normalize_batch<OrmGenerator, &OrmGenerator::statement>},
    {"cut", 5, normalize_batch<OrmGenerator, &OrmGenerator::cut_off>},
    {"damaged", 5, normalize_batch<OrmGenerator, &OrmGenerator::damaged>},
    {"soup", 5, normalize_batch<OrmGenerator, &OrmGenerator::soup>},
    {"jumble", 5, normalize_batch<JumbleGenerator, &JumbleGenerator::statement>},
    {"winnow", 10, winnow_batch},
    {"chunks", 10, chunks_batch},
    {"matches", 5, matches_batch<0>},
    {"characters", 1, characters_batch<false>},
    {"loose", 5, matches_batch<RK_MATCH_LOOSE>},
    {"spellings", 1, characters_batch<true>},
    {"exceptions", 2, exceptions_batch},
    {"code", 2, code_batch}};

inline void run_batch(const Family& family, unsigned batch, const Sink& sink) {
  const unsigned seed = static_cast<unsigned>(family.name[0] + family.name[2] * 128) * 1000 + batch;
  family.run(seed, sink);
}

// FNV-1a, so that a digest rests on nothing of the library's.
inline void add_to_digest(uint64_t& digest, std::string_view bytes) {
  constexpr uint64_t kPrime = 0x100000001b3;
  for (const char byte : bytes) digest = (digest ^ static_cast<uint8_t>(byte)) * kPrime;
  digest = (digest ^ bytes.size()) * kPrime;
}

// The inputs have a digest of their own, which tells a changed generator from a changed library.
inline std::string digest_line(const Family& family, unsigned batch) {
  uint64_t inputs = 0;
  uint64_t outputs = 0;
  run_batch(family, batch, [&](const std::string& input, const std::string& output) {
    add_to_digest(inputs, input);
    add_to_digest(outputs, output);
  });
  return std::string(family.name) + '\t' + std::to_string(batch) + '\t' + std::to_string(inputs) + '\t' +
         std::to_string(outputs);
}

}  // namespace rk::testing::released
