#include "core/matcher/character_rules.h"

#include <algorithm>
#include <bit>
#include <iterator>
#include <mutex>
#include <optional>
#include <string>

#include "core/base/errors.h"

namespace rk::matcher {
namespace {

#include "core/matcher/character_tables.inc"

}  // namespace

CharacterRules::CharacterRules(const Charset& charset, Case kind) : charset_(charset) {
  if (kind == Case::kFolded) charset_.small_variants = {};
  for (uint32_t code = 0; code < kDirectCodes; ++code) {
    const bool is_upper = code >= 'A' && code <= 'Z';
    const bool is_ascii_word =
        is_upper || (code >= 'a' && code <= 'z') || (code >= '0' && code <= '9') || code == '_';
    direct_folds_[code] = is_upper ? code - 'A' + 'a' : look_up_fold(code);
    direct_words_[code] = code < 0x80 ? is_ascii_word : look_up_word(code);
  }
  for (const FoldRun& run : charset.folds) {
    for (uint32_t code = run.first; code <= run.last; ++code) may_fold_.set(page_of(code));
  }
}

const CharacterRules& CharacterRules::of(std::string_view name, Case kind) {
  struct Lazy {
    std::once_flag once;
    std::optional<CharacterRules> rules;
  };
  static Lazy built[std::size(kCharsets)][2];
  const Charset* charset = std::ranges::find(kCharsets, name, &Charset::name);
  if (charset == std::end(kCharsets)) {
    throw InvalidArgument("matchers do not know the encoding \"" + std::string(name) + "\"");
  }
  Lazy& lazy = built[charset - kCharsets][size_t(kind)];
  std::call_once(lazy.once, [&] { lazy.rules.emplace(*charset, kind); });
  return *lazy.rules;
}

size_t CharacterRules::write(uint32_t code, char* out) const {
  if (charset_.family == Encoding::kUtf8) return utf8::write(code, out);
  const size_t size = (std::bit_width(code | 1) + 7) / 8;
  for (size_t at = size; at-- > 0; code >>= 8) out[at] = char(code);
  return size;
}

uint32_t CharacterRules::look_up_fold(uint32_t code) const {
  const FoldRun* run = spanning(charset_.folds, code);
  const bool moves = run != nullptr && (code - run->first) % run->step == 0 &&
                     !std::ranges::binary_search(charset_.small_variants, code);
  return moves ? run->target + (code - run->first) : code;
}

bool CharacterRules::look_up_word(uint32_t code) const {
  return spanning(charset_.separators, code) == nullptr;
}

}  // namespace rk::matcher
