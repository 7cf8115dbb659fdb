// The folds `digits` and `generated`, which is `digits` on names whose ids have become 0:
//
//   load_2024_05   tmp_9f3c   part7b   "PotsTempc90b11ed"
//   load_0_0       tmp_0      part0b   "PotsTemp0", but under `digits` alone "PotsTempc0b0ed"
#include <algorithm>
#include <array>

#include "core/sql/folds/engine/pass.h"
#include "core/sql/folds/passes/generated_ids.h"
#include "core/sql/syntax/byte_search.h"

namespace rk::sql {
namespace {

// A short name without underscores, such as a1 or face2, is not taken for a hexadecimal number.
constexpr size_t kShortestHexName = 8;

// A folded name may gain quotes.
constexpr size_t kMaxGrowth = 2;

enum ByteClass : uint8_t { kDigit = 1, kNotHex = 2, kSpecial = 4 };
constexpr auto kByteClasses = [] {
  std::array<uint8_t, 256> classes{};
  for (size_t byte = 0; byte < classes.size(); ++byte) {
    const auto c = static_cast<char>(byte);
    classes[byte] = kDigit * is_digit(c) | kNotHex * !is_hex_digit(c) | kSpecial * is_any(c, '_', '\\');
  }
  return classes;
}();

// In a bare name, a digit or a dollar sign follows a letter. In a quoted one, a digit may follow anything.
bool may_have_name_with_digit(const Statement& s) {
  return holds_anywhere(s.source(), s.interrupt(), [](const char* place) {
    const ByteLanes first = lanes_at(place);
    const ByteLanes second = lanes_at(place + 1);
    return (first == '"') | ((first >= '_') & (are_digits(second) | (second == '$')));
  });
}

// Looks at a token's padded text all at once. A longer token counts as having a digit.
bool may_have_digit(std::string_view text) {
  static_assert(kTextPadding == 2 * sizeof(ByteLanes));
  const uint64_t digits = bits_of(are_digits(lanes_at(text.data()))) |
                          bits_of(are_digits(lanes_at(text.data() + sizeof(ByteLanes)))) << sizeof(ByteLanes);
  return ((digits | uint64_t{1} << kTextPadding) & first_bits(std::min(text.size(), kTextPadding + 1))) != 0;
}

// \\, \+10FFFF or \00E9
size_t escape_size(std::string_view text) { return text[1] == '\\' ? 2 : text[1] == '+' ? 8 : 5; }

// Takes a name without its quotes, and returns the end of what it wrote.
char* write_folded(std::string_view name, bool has_escapes, char* out, Interrupt& interrupt) {
  char* const start = out;
  char* part = out;
  uint8_t in_part = 0;  // The classes of its bytes so far.
  uint8_t previous = 0;
  for (size_t at = 0; at < name.size(); ++at) {
    if (at % Interrupt::kUnitsPerPoll == Interrupt::kUnitsPerPoll - 1) interrupt.poll();
    const uint8_t is = kByteClasses[static_cast<uint8_t>(name[at])];
    if ((is & kSpecial) != 0 && name[at] == '_') {
      if (in_part == kDigit) out = std::fill_n(part, 1, '0');
      *out++ = '_';
      part = out;
      in_part = 0;
    } else if ((is & kSpecial) != 0 && has_escapes) {
      const std::string_view escape = name.substr(at, escape_size(name.substr(at)));
      out = std::copy(escape.begin(), escape.end(), out);
      at += escape.size() - 1;
      in_part |= kNotHex;
      interrupt.advance();
    } else {
      *out = (is & kDigit) != 0 ? '0' : name[at];
      out += (is & previous & kDigit) == 0;
      in_part |= is;
    }
    previous = is;
  }
  const bool is_short_name =
      part == start && name.size() < kShortestHexName && !name.empty() && !is_digit(name[0]);
  return in_part == kDigit && !is_short_name ? std::fill_n(part, 1, '0') : out;
}

// Writes from `out` on, and moves it.
std::string_view fold_name(const Node& node, bool folds_ids, char*& out, Interrupt& interrupt) {
  const bool is_quoted = node.kind == Kind::kQuotedName;
  const bool has_escapes = is_quoted && node.text[0] != '"';
  const std::string_view opening = has_escapes ? kUnicodeOpening : "\"";
  std::string_view name = node.text;
  if (is_quoted) name = name.substr(opening.size(), name.size() - opening.size() - 1);
  Buffer<char, 128> without_ids;
  if (folds_ids && !has_escapes) name = replace_generated_ids(name, without_ids, interrupt);

  char* const start = out;
  *out++ = '"';
  if (has_escapes) out = std::copy(opening.begin(), opening.end(), start);
  out = write_folded(name, has_escapes, out, interrupt);
  *out++ = '"';
  return is_quoted || is_digit(start[1]) ? std::string_view(start, out)
                                         : std::string_view(start + 1, out - 1);
}

}  // namespace

bool fold_digits_and_generated(Workspace& work) {
  Statement& s = work.statement;
  const bool folds_ids = work.folds.has("generated");
  if (!folds_ids && !may_have_name_with_digit(s)) return false;
  Indexes names;
  size_t count = 0;
  size_t max_bytes = 0;
  for (const Index index : s.of_kinds<Kind::kName, Kind::kQuotedName>()) {
    names.reserve(count + 1);
    names[count] = index;
    count += may_have_digit(s[index].text);
    max_bytes += s[index].text.size() + kMaxGrowth;
  }
  if (count == 0) return false;

  char* out = work.room_for_text(max_bytes);
  bool has_changed = false;
  for (const Index index : std::span(names.data(), count)) {
    const std::string_view name = s[index].text;
    s.interrupt().advance(name.size());
    s.set_text(index, fold_name(s[index], folds_ids, out, s.interrupt()));
    has_changed |= s[index].text != name;
  }
  return has_changed;
}

}  // namespace rk::sql
