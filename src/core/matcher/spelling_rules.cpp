#include "core/matcher/spelling_rules.h"

#include <algorithm>
#include <map>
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

#include "core/matcher/spelling_tables.inc"

struct Forms {
  std::span<const FoldRun> runs;
  std::span<const Expansion> expansions;
  std::span<const Range> dropped;
  std::span<const Range> dropped_marks;

  void append(uint32_t code, SpellingRules::Form& form) const {
    const FoldRun* run = spanning(runs, code);
    const auto expansion = std::ranges::lower_bound(expansions, code, {}, &Expansion::code);
    if (run != nullptr && (code - run->first) % run->step == 0) {
      form.codes[form.size++] = run->target + (code - run->first);
    } else if (expansion != expansions.end() && expansion->code == code) {
      for (const char32_t* part = expansion->form; *part != 0; ++part) form.codes[form.size++] = *part;
    } else if (spanning(dropped, code) == nullptr) {
      form.codes[form.size++] = code;
    }
  }
};

constexpr Forms kLoose = {kLooseRuns, kLooseExpansions, kLooseDropped, kLooseDroppedMarks};
constexpr Forms kHost = {kHostRuns, kHostExpansions, kHostDropped, kHostDroppedMarks};

// %2F, or %252F and so on where a URL stands within URLs. A size of 0 if the text starts with none.
[[gnu::always_inline]] inline Character read_escaped_byte(std::string_view text) {
  constexpr size_t kMaxLayers = 8;
  const auto is_pair = [&](size_t at) {
    return at + 2 <= text.size() && is_hex_digit(text[at]) && is_hex_digit(text[at + 1]);
  };
  const auto digit = [&](size_t at) {
    return uint32_t(is_digit(text[at]) ? text[at] - '0' : to_lower(text[at]) - 'a' + 10);
  };
  if (!text.starts_with('%') || !is_pair(1)) return {0, 0};
  uint32_t at = 1;
  while (at < 2 * kMaxLayers - 1 && text.substr(at, 2) == "25" && is_pair(at + 2)) at += 2;
  return {digit(at) * 16 + digit(at + 1), at + 2};
}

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

// Null if it has none.
const Composition* parts_of(uint32_t both) {
  static const auto by_result = [] {
    auto sorted = std::to_array(kCompositions);
    std::ranges::sort(sorted, {}, &Composition::both);
    return sorted;
  }();
  const auto found = std::ranges::lower_bound(by_result, both, {}, &Composition::both);
  return found != by_result.end() && found->both == both ? &*found : nullptr;
}

// 0 if they make none.
uint32_t composed(uint32_t first, uint32_t second) {
  if (first - kFirstLead < kLeads && is_vowel(second))
    return kFirstSyllable + ((first - kFirstLead) * kVowels + second - kFirstVowel) * kTrails;
  const uint32_t syllable = first - kFirstSyllable;
  if (syllable < kLeads * kVowels * kTrails && syllable % kTrails == 0 && is_trail(second))
    return first + second - kBeforeTrails;
  const std::span<const Composition> candidates = ending_in(second);
  const auto found = std::ranges::lower_bound(candidates, first, {}, &Composition::first);
  return found != candidates.end() && found->first == first ? found->both : 0;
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

const SpellingRules& SpellingRules::of(Spelling spelling, std::string_view charset) {
  static std::mutex mutex;
  static std::map<std::pair<Spelling, std::string>, SpellingRules> built;
  const std::lock_guard lock(mutex);
  return built.try_emplace({spelling, std::string(charset)}, spelling, charset).first->second;
}

SpellingRules::SpellingRules(Spelling spelling, std::string_view charset)
    : spelling_(spelling), characters_(CharacterRules::of(charset)), is_utf8_(charset == "UTF8") {
  if (spelling != Spelling::kHost && !characters_.encoding().is_self_synchronizing()) {
    throw InvalidArgument("loose needs UTF8 or an encoding of one byte a character, not " +
                          std::string(charset));
  }
  const UpperHalf* half = std::ranges::find(kUpperHalves, charset, &UpperHalf::charset);
  if (half != std::end(kUpperHalves)) upper_half_ = half->codes;
  stays_.set();
  const auto clear = [&](uint32_t first, uint32_t last, uint32_t step) {
    for (uint32_t code = first; code <= last && code < kBasicPlane; code += step) stays_[code] = false;
  };
  for (const Forms& forms : {kLoose, kHost}) {
    for (const FoldRun& run : forms.runs) clear(run.first, run.last, run.step);
    for (const Range& range : forms.dropped) clear(range.first, range.last, 1);
    for (const Expansion& expansion : forms.expansions) clear(expansion.code, expansion.code, 1);
  }
  for (const MarkClass& mark : kMarkClasses) clear(mark.code, mark.code, 1);
  // A second space joins the first, and a second hyphen may be that of xn--.
  const char32_t joining = is_of_hosts() ? '-' : ' ';
  for (uint32_t code = 0; code < kDirectCodes; ++code) {
    const Form one = form(code);
    direct_forms_[code] =
        one.size == 1 && one.codes[0] != joining && !may_combine(one.codes[0]) ? one.codes[0] : 0;
  }
}

Character SpellingRules::read_escapes(std::string_view text) {
  if (const Character first = read_escaped_byte(text); first.code < 0x80)
    return first.size != 0 ? first : Character{'%', 1};
  char bytes[kMaxCharacterBytes];
  uint32_t size = 0;
  for (size_t count = 0; count < kMaxCharacterBytes;) {
    const Character byte = read_escaped_byte(text.substr(size));
    if (byte.size == 0) break;
    size += byte.size;
    bytes[count++] = char(byte.code);
    if (const utf8::Character whole = utf8::read({bytes, count}); whole.size != 0) return {whole.code, size};
  }
  return {'%', 1};
}

Character SpellingRules::read_converted(std::string_view text, size_t at) const {
  constexpr uint32_t kReplacement = 0xFFFD;
  const uint8_t byte = text[at];
  if (upper_half_ != nullptr && upper_half_[byte - 0x80] != 0) return {upper_half_[byte - 0x80], 1};
  const Character character = characters_.read(text, at);
  const uint32_t code = characters_.fold(character.code);
  if (code < 0x80 || !characters_.is_word(code)) return {code < 0x80 ? code : kReplacement, character.size};
  // These bits tell the characters of every EUC and MULE encoding apart.
  const uint32_t set = code >> 16 & (character.size == 4 ? 0x0F : 0x1F);
  return {kFirstUnmappedLetter + (set << 14 | (code >> 8 & 0x7F) << 7 | (code & 0x7F)), character.size};
}

size_t SpellingRules::start_before(std::string_view text, size_t end) const {
  const size_t start = is_utf8_ ? utf8::start_before(text, end) : end - 1;
  return start + read(text, start).size == end ? start : end - 1;
}

SpellingRules::Form SpellingRules::form(uint32_t code) const {
  constexpr char32_t kHyphen = 0x2010;
  Form first;
  (is_of_hosts() ? kHost : kLoose).append(code, first);
  if (spelling_ != Spelling::kLooseHost) return first;
  Form both;
  for (const char32_t part : first.view()) {
    const size_t start = both.size;
    kLoose.append(part, both);
    // A dash or an ellipsis still ends a host name, and no letter of one becomes a sign.
    if (part != kHyphen && both.view().find_first_of(U"-.' ", start) != std::u32string_view::npos) {
      both.size = start;
      both.codes[both.size++] = part;
    }
  }
  return both;
}

SpellingRules::Form SpellingRules::host_form(uint32_t code) {
  Form form;
  kHost.append(code, form);
  return form;
}

bool SpellingRules::is_host_form(uint32_t code) {
  constexpr char32_t kNonJoiner = 0x200C, kJoiner = 0x200D;
  const Form form = host_form(code);
  return (form.size == 1 && form.codes[0] == code && may_be_in_label(code)) || code == kNonJoiner ||
         code == kJoiner;
}

bool SpellingRules::is_dropped_mark(uint32_t code) const {
  return spanning((spelling_ == Spelling::kHost ? kHost : kLoose).dropped_marks, code) != nullptr;
}

bool SpellingRules::may_combine(uint32_t code) {
  return code >= kMarkClasses[0].code &&
         (is_vowel(code) || is_trail(code) || order_of(code) != 0 || !ending_in(code).empty());
}

size_t SpellingRules::compose(char32_t* codes, size_t count) {
  // A new mark may have to go before one that is already part of the letter.
  for (size_t parts = 0; parts < kMaxComposedMarks && order_of(codes[count - 1]) != 0; ++parts) {
    const Composition* pair = parts_of(codes[0]);
    if (pair == nullptr || order_of(pair->second) == 0) break;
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

bool may_be_in_label(uint32_t code) {
  if (code < 0x80) return is_letter(char(code)) || is_digit(char(code)) || code == '-' || code == '_';
  return code > 0xA0 && code != U'«' && code != U'»' && !(code >= 0x2000 && code <= 0x206F) && code != 0xFFFD;
}

bool is_east_asian(uint32_t code) {
  return script_of(code) >= kHan || code - kFirstSyllable < kLeads * kVowels * kTrails;
}

bool script_changes(uint32_t before, uint32_t after) {
  constexpr uint32_t kLongVowel = 0x30FC, kVoiced = 0x3099, kSemiVoiced = 0x309A;
  const Script first = script_of(before);
  const bool lengthens_kana = (first == kHiragana || first == kKatakana) &&
                              (after == kLongVowel || after == kVoiced || after == kSemiVoiced);
  return first != script_of(after) && !lengthens_kana;
}

}  // namespace rk::matcher
