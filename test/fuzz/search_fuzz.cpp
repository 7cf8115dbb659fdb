// An input is three bytes of options, a text and then needles, with a line break before each needle.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>
#include <vector>

#include "support/naive_search.h"
#include "support/vector_targets.h"

namespace {

using rk::Encoding;
using rk::testing::Needles;

constexpr size_t kOptionBytes = 3;
constexpr size_t kMaxStretchedText = 20000;

// Makes any bytes valid in a multi-byte encoding, with few enough characters that they meet.
std::string encoded(std::string_view bytes, Encoding encoding) {
  if (encoding.is_single_byte()) return std::string(bytes);
  static constexpr const char* kUtf8[] = {"é", "è", "東", "🙂"};
  static constexpr const char* kEuc[] = {"\xA1\xA1", "\xA1\xA2", "\xA2\xA1", "\x8F\xA1\xA2"};
  std::string result;
  for (const uint8_t byte : bytes) {
    result += byte < 'a' ? std::string(1, char(byte))
                         : (encoding.family() == Encoding::kUtf8 ? kUtf8 : kEuc)[byte % 4];
  }
  return result;
}

void require(bool holds, const std::string& what) {
  if (holds) return;
  std::fprintf(stderr, "%s differs from the naive version\n", what.c_str());
  std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < kOptionBytes) return 0;
  const Encoding encoding(static_cast<Encoding::Family>(data[0] % 3));
  const size_t repeats = data[1] < 224 ? 1 : size_t{1} << (data[1] % 10);
  const size_t filler_needles = data[2] < 224 ? 0 : data[2] % 8 * 90;

  std::vector<std::string> lines;
  const std::string_view input(reinterpret_cast<const char*>(data) + kOptionBytes, size - kOptionBytes);
  for (size_t start = 0, end; start <= input.size(); start = end + 1) {
    end = std::min(input.find('\n', start), input.size());
    lines.push_back(encoded(input.substr(start, end - start), encoding));
  }
  // More needles lead to the other filters, and a longer text to more blocks and the automaton.
  const std::string stem = lines.back().substr(0, encoding.is_single_byte() ? 16 : 0);
  // With a dot in each, the set shares a separator as soon as the input's own needles have one.
  const char* const ending = data[2] % 16 < 8 ? "" : ".ab";
  for (size_t filler = 0; filler < filler_needles; ++filler)
    lines.push_back(stem + std::to_string(filler * 7919) + ending);
  std::vector<char> text;
  for (size_t copy = 0; copy < repeats && text.size() * lines.size() < 20 * kMaxStretchedText &&
                        text.size() < kMaxStretchedText;
       ++copy) {
    text.insert(text.end(), lines[0].begin(), lines[0].end());
  }
  text.shrink_to_fit();  // So that the sanitizer sees a read past its end.

  Needles needles;
  for (size_t line = 1; line < lines.size(); ++line)
    needles.push_back(lines[line] == "?" ? std::string_view() : lines[line]);
  const std::string_view haystack(text.data(), text.size());
  size_t turn = data[0] / 3;
  static const size_t targets = hwy::SupportedAndGeneratedTargets().size();
  rk::testing::for_each_vector_target([&](const char* target) {
    if (turn++ % targets != 0) return;
    rk::Interrupt never;
    const rk::search::NeedleSet set(needles, {}, encoding, never);
    const std::string function = rk::testing::first_disagreement(set, needles, haystack);
    require(function.empty(), function + " on " + target);
  });
  require(rk::testing::automaton_agrees(needles, haystack), "the automaton");
  return 0;
}
