// Passages, and the other similarity functions, against their naive versions.
// The input is an encoding, flags, a length, a share for the first text, and then both texts.
#include <cstdlib>
#include <string>

#include "support/similarity_checks.h"

namespace {

using namespace rk;
using namespace rk::testing;

// The naive versions are quadratic or worse.
constexpr size_t kMaxTextBytes = 160;

struct Charset {
  const char* name;
  Encoding::Family family;
};

constexpr Charset kCharsets[] = {{"UTF8", Encoding::kUtf8},    {"WIN1251", Encoding::kSingleByte},
                                 {"EUC_JP", Encoding::kEuc},   {"EUC_CN", Encoding::kEucCn},
                                 {"EUC_TW", Encoding::kEucTw}, {"MULE_INTERNAL", Encoding::kMule}};

void require(bool holds) {
  if (!holds) std::abort();
}

// Makes each byte a whole character, so that any input is valid text.
std::string valid_text(std::string_view bytes, Encoding encoding) {
  std::string text;
  for (const uint8_t byte : bytes) {
    if (encoding.family() != Encoding::kUtf8 || byte < 0x80) {
      text.append(encoding.char_length(byte), static_cast<char>(byte));
    } else {
      constexpr const char* kPrefixes[] = {"\xc3", "\xd0", "\xe2\x80", "\xf0\x90\x90"};
      text += kPrefixes[byte & 3];
      text += static_cast<char>(0x80 | (byte >> 1 & 0x3E));
    }
  }
  return text;
}

// Damaged text has no naive answer, but every result must lie within it.
void check_damaged(std::string_view a, std::string_view b, size_t length, Reading reading) {
  Interrupt never;
  for (const auto& passage : similarity::shared_passages(a, b, length, reading, never)) {
    require(passage.size >= passage.length && passage.offset + passage.size <= a.size() &&
            passage.b_start < b.size());
  }
  for (const auto& repeat : similarity::repeats(b, length, reading.encoding, never)) {
    require(repeat.offset + repeat.size <= b.size() &&
            b.find(b.substr(repeat.offset, repeat.size), repeat.offset + 1) != b.npos);
  }
  const std::string_view longest = similarity::longest_repeat(b, reading.encoding, never);
  require(longest.empty() || b.find(longest) != b.rfind(longest));
  require(similarity::overlap(b, b, reading, never).jaccard() == 1);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 4) return 0;
  const Charset charset = kCharsets[data[0] % std::size(kCharsets)];
  const Reading reading{Encoding(charset.family),
                        data[1] & 1 ? &similarity::LooseRules::of(charset.name) : nullptr};
  const size_t length = 1 + data[2] % 24, window = 1 + data[1] / 8;
  const std::string_view both(reinterpret_cast<const char*>(data) + 4, size - 4);
  const size_t split = both.size() * data[3] / 255;

  check_damaged(both.substr(0, split), both.substr(split), length, reading);
  require(chunks_are_right(both, 64 + data[2]));

  const std::string a = valid_text(both.substr(0, std::min(split, kMaxTextBytes)), reading.encoding);
  const std::string b = valid_text(both.substr(split, kMaxTextBytes), reading.encoding);
  require(passages_are_right(a, b, length, reading));
  require(repeats_are_right(a, length, reading.encoding));
  require(longest_repeat_is_right(a, reading.encoding));
  require(winnow_is_right(b, length, length + window - 1, reading));
  require(similarity_is_right(a, b, reading));
  return 0;
}
