#include "core/matcher/loose_rules.h"

#include <algorithm>
#include <memory>
#include <mutex>
#include <string>

#include "core/base/ascii.h"
#include "core/base/errors.h"

namespace rk::matcher {
namespace {

struct Expansion {
  uint32_t code;
  const char32_t* form;
};

struct MarkClass {
  uint32_t code;
  uint8_t order;
};

struct Composition {
  uint32_t second;
  uint32_t first;
  uint32_t both;
};

struct UpperHalf {
  std::string_view charset;
  uint16_t codes[128];
};

#include "core/matcher/loose_tables.inc"

// Syllables are a leading consonant, a vowel and perhaps a trailing consonant, by arithmetic.
constexpr uint32_t kFirstSyllable = 0xAC00, kFirstLead = 0x1100, kFirstVowel = 0x1161, kBeforeTrails = 0x11A7;
constexpr uint32_t kLeads = 19, kVowels = 21, kTrails = 28;

bool is_vowel(uint32_t code) { return code - kFirstVowel < kVowels; }
bool is_trail(uint32_t code) { return code - kBeforeTrails - 1 < kTrails - 1; }

uint8_t order_of(uint32_t code) {
  const MarkClass* found = std::ranges::lower_bound(kMarkClasses, code, {}, &MarkClass::code);
  return found != std::end(kMarkClasses) && found->code == code ? found->order : 0;
}

std::span<const Composition> ending_in(uint32_t second) {
  return {std::ranges::lower_bound(kCompositions, second, {}, &Composition::second),
          std::ranges::upper_bound(kCompositions, second, {}, &Composition::second)};
}

// 0 if they make none.
uint32_t composed(uint32_t first, uint32_t second) {
  if (first - kFirstLead < kLeads && is_vowel(second))
    return kFirstSyllable + ((first - kFirstLead) * kVowels + second - kFirstVowel) * kTrails;
  const uint32_t syllable = first - kFirstSyllable;
  if (syllable < kLeads * kVowels * kTrails && syllable % kTrails == 0 && is_trail(second))
    return first + second - kBeforeTrails;
  const std::span<const Composition> candidates = ending_in(second);
  const auto found = std::ranges::find(candidates, first, &Composition::first);
  return found != candidates.end() ? found->both : 0;
}

enum Script : uint8_t { kSpaced, kThai, kLao, kTibetan, kMyanmar, kKhmer, kHan, kHiragana, kKatakana };

struct ScriptRange {
  uint32_t first;
  uint32_t last;
  Script script;
};

constexpr ScriptRange kUnspaced[] = {
    {0xE00, 0xE7F, kThai},       {0xE80, 0xEFF, kLao},        {0xF00, 0xFFF, kTibetan},
    {0x1000, 0x109F, kMyanmar},  {0x1780, 0x17FF, kKhmer},    {0x3005, 0x3007, kHan},
    {0x3041, 0x309F, kHiragana}, {0x30A0, 0x30FF, kKatakana}, {0x31F0, 0x31FF, kKatakana},
    {0x3400, 0x4DBF, kHan},      {0x4E00, 0x9FFF, kHan},      {0xF900, 0xFAFF, kHan},
    {0x20000, 0x3FFFF, kHan}};

Script script_of(uint32_t code) {
  const ScriptRange* range = code < kUnspaced[0].first ? nullptr : spanning<ScriptRange>(kUnspaced, code);
  return range != nullptr ? range->script : kSpaced;
}

}  // namespace

const LooseRules& LooseRules::of(std::string_view charset) {
  struct Lazy {
    std::once_flag once;
    std::unique_ptr<LooseRules> rules;
  };
  static constexpr uint16_t kNoCharacters[128] = {};
  static Lazy built[std::size(kUpperHalves) + 2];
  const UpperHalf* half = std::ranges::find(kUpperHalves, charset, &UpperHalf::charset);
  const bool is_listed = half != std::end(kUpperHalves);
  if (!is_listed && charset != "UTF8" && charset != "SQL_ASCII") {
    throw InvalidArgument("loose needs UTF8 or an encoding of one byte a character, not " +
                          std::string(charset));
  }
  Lazy& lazy = built[half - kUpperHalves + (charset == "UTF8")];
  std::call_once(lazy.once, [&] {
    lazy.rules = std::make_unique<LooseRules>(is_listed           ? half->codes
                                              : charset == "UTF8" ? nullptr
                                                                  : kNoCharacters);
  });
  return *lazy.rules;
}

LooseRules::LooseRules(const uint16_t* upper_half) : upper_half_(upper_half) {
  for (uint32_t code = 0; code < kDirectCodes; ++code) {
    char32_t scratch = 0;
    const std::u32string_view codes = form(code, scratch);
    direct_forms_[code] = codes.size() == 1 && !may_combine(codes[0]) ? codes[0] : 0;
  }
  const auto clear = [&](uint32_t first, uint32_t last, uint32_t step) {
    for (uint32_t code = first; code <= last && code < kBasicPlane; code += step) stays_[code] = false;
  };
  stays_.set();
  for (const FoldRun& run : kLooseRuns) clear(run.first, run.last, run.step);
  for (const Range& range : kDropped) clear(range.first, range.last, 1);
  for (const Expansion& expansion : kExpansions) clear(expansion.code, expansion.code, 1);
  for (const MarkClass& mark : kMarkClasses) clear(mark.code, mark.code, 1);
}

size_t LooseRules::start_before(std::string_view text, size_t end) const {
  const size_t start = upper_half_ != nullptr ? end - 1 : utf8::start_before(text, end);
  return start + read(text, start).size == end ? start : end - 1;
}

std::u32string_view LooseRules::form(uint32_t code, char32_t& scratch) {
  const FoldRun* run = spanning<FoldRun>(kLooseRuns, code);
  scratch = code < 0x80 ? to_lower(static_cast<char>(code)) : code;
  if (run != nullptr && (code - run->first) % run->step == 0) {
    scratch = run->target + (code - run->first);
  } else if (spanning<Range>(kDropped, code) != nullptr) {
    return {};
  } else if (const Expansion* found = std::ranges::lower_bound(kExpansions, code, {}, &Expansion::code);
             found != std::end(kExpansions) && found->code == code) {
    return found->form;
  }
  return {&scratch, 1};
}

bool LooseRules::is_dropped_mark(uint32_t code) { return spanning<Range>(kDroppedMarks, code) != nullptr; }

bool LooseRules::may_combine(uint32_t code) {
  return code >= kMarkClasses[0].code &&
         (is_vowel(code) || is_trail(code) || order_of(code) != 0 || !ending_in(code).empty());
}

size_t LooseRules::compose(char32_t* codes, size_t count) {
  // A new mark may have to go before one that is already part of the letter.
  for (int parts = 0; parts < 2 && order_of(codes[count - 1]) != 0; ++parts) {
    const Composition* pair = std::ranges::find(kCompositions, codes[0], &Composition::both);
    if (pair == std::end(kCompositions) || order_of(pair->second) == 0) break;
    std::copy_backward(codes + 1, codes + count, codes + count + 1);
    ++count;
    codes[0] = pair->first;
    codes[1] = pair->second;
  }
  for (size_t next = 1; next < count; ++next) {
    const uint8_t order = order_of(codes[next]);
    for (size_t at = next; order != 0 && at > 0 && order_of(codes[at - 1]) > order; --at)
      std::swap(codes[at - 1], codes[at]);
  }
  size_t kept = 1;
  for (size_t next = 1; next < count; ++next) {
    const bool is_blocked = kept > 1 && order_of(codes[kept - 1]) >= order_of(codes[next]);
    if (const uint32_t both = is_blocked ? 0 : composed(codes[0], codes[next])) {
      codes[0] = both;
    } else {
      codes[kept++] = codes[next];
    }
  }
  return kept;
}

bool is_starter(uint32_t code) { return order_of(code) == 0; }

bool script_changes(uint32_t before, uint32_t after) {
  constexpr uint32_t kLongVowel = 0x30FC, kVoiced = 0x3099, kSemiVoiced = 0x309A;
  const Script first = script_of(before);
  const bool lengthens_kana = (first == kHiragana || first == kKatakana) &&
                              (after == kLongVowel || after == kVoiced || after == kSemiVoiced);
  return first != script_of(after) && !lengthens_kana;
}

}  // namespace rk::matcher
