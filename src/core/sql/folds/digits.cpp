// The folds `digits` and `generated`, which is `digits` on names whose ids have become 0:
//
//   load_2024_05   tmp_9f3c   part7b   "PotsTempc90b11ed"
//   load_0_0       tmp_0      part0b   "PotsTemp0", but under `digits` alone "PotsTempc0b0ed"
#include <algorithm>
#include <utility>

#include "core/sql/folds/generated_ids.h"
#include "core/sql/folds/pass.h"

namespace rk::sql {
namespace {

// A short name without underscores, such as a1 or face2, is not taken for a hexadecimal number.
constexpr size_t kShortestHexName = 8;

constexpr std::string_view kUnicodeOpening = "u&\"";

class DigitFolder {
 public:
  DigitFolder(NameStore& names, bool folds_ids, Interrupt& interrupt)
      : names_(names), folds_ids_(folds_ids), interrupt_(interrupt) {}

  bool may_change(std::string_view text) {
    return has_digit(text) || (folds_ids_ && text.size() >= kUuidSize);
  }

  // The result is at most two bytes longer.
  std::string_view fold(std::string_view text, bool is_quoted) {
    const size_t opening = !is_quoted ? 0 : text[0] == '"' ? 1 : kUnicodeOpening.size();
    std::string_view name = text.substr(opening, text.size() - opening - is_quoted);
    has_escapes_ = opening == kUnicodeOpening.size();
    if (folds_ids_ && !has_escapes_) name = replace_generated_ids(name, without_ids_, interrupt_);
    const size_t start = names_.size();
    names_.append(is_quoted ? text.substr(0, opening) : "\"", interrupt_);
    for (size_t begin = 0, end = 0; begin <= name.size(); begin = ++end) {
      for (; end < name.size() && name[end] != '_'; ++end) interrupt_.advance();
      const std::string_view part = name.substr(begin, end - begin);
      const bool is_short_name =
          part.size() == name.size() && part.size() < kShortestHexName && !part.empty() && !is_digit(part[0]);
      if (begin > 0) names_.push_back('_');
      if (!is_short_name && is_hex_number(part)) {
        names_.push_back('0');
      } else {
        fold_runs(part);
      }
      interrupt_.advance();
    }
    names_.push_back('"');
    const std::string_view quoted(names_.data() + start, names_.size() - start);
    return is_quoted || is_digit(quoted[1]) ? quoted : quoted.substr(1, quoted.size() - 2);
  }

 private:
  bool has_digit(std::string_view text) {
    bool found = false;
    interrupt_.in_slices(text.size(), [&](size_t from, size_t to) {
      for (size_t at = from; at < to; ++at) found |= is_digit(text[at]);
    });
    return found;
  }

  bool is_hex_number(std::string_view part) {
    for (const char c : part) {
      if (!is_hex_digit(c)) return false;
      interrupt_.advance();
    }
    return has_digit(part);
  }

  void fold_runs(std::string_view part) {
    bool in_run = false;
    for (size_t at = 0; at < part.size(); ++at, interrupt_.advance()) {
      if (has_escapes_ && part[at] == '\\') {
        // \\, \+10FFFF or \00E9
        const size_t size = part[at + 1] == '\\' ? 2 : part[at + 1] == '+' ? 8 : 5;
        names_.append(part.substr(at, size), interrupt_);
        at += size - 1;
        in_run = false;
        continue;
      }
      const bool is_repeat = std::exchange(in_run, is_digit(part[at])) && in_run;
      if (!is_repeat) names_.push_back(in_run ? '0' : part[at]);
    }
  }

  NameStore& names_;
  const bool folds_ids_;
  Buffer<char, 128> without_ids_;
  Interrupt& interrupt_;
  bool has_escapes_ = false;
};

// Written so that the compiler can use vectors. In such a name, a digit or a dollar sign follows a letter.
bool has_digit_in_bare_name(std::string_view text, Interrupt& interrupt) {
  uint8_t found = 0;
  interrupt.in_slices(text.size() - 1, [&](size_t from, size_t to) {
    uint8_t in_slice = 0;
    for (size_t at = from; at < to; ++at) {
      const auto following = static_cast<uint8_t>(text[at + 1]);
      in_slice |= (static_cast<uint8_t>(text[at]) >= '_') &
                  ((static_cast<uint8_t>(following - '0') < 10) | (following == '$'));
    }
    found |= in_slice;
  });
  return found != 0;
}

}  // namespace

Change fold_digits_and_generated(Workspace& work) {
  Statement& s = work.statement;
  NameStore& names = work.digit_names;
  const bool folds_ids = work.folds.has("generated");
  if (!folds_ids && !s.may_have(Kind::kQuotedName) && !has_digit_in_bare_name(s.source(), s.interrupt()))
    return Change::kNone;
  DigitFolder folder(names, folds_ids, s.interrupt());
  const auto is_name = [&](Index index) { return is_any(s.kind(index), Kind::kName, Kind::kQuotedName); };
  size_t max_bytes = 0;
  for (Index index = Statement::kFirst; index < s.end(); ++index, s.interrupt().advance()) {
    if (is_name(index) && folder.may_change(s[index].text)) max_bytes += s[index].text.size() + 2;
  }
  if (max_bytes == 0) return Change::kNone;
  names.clear();
  names.reserve(max_bytes + kTextPadding);

  bool changed = false;
  for (Index index = Statement::kFirst; index < s.end(); ++index, s.interrupt().advance()) {
    Node& node = s[index];
    if (!is_name(index) || !folder.may_change(node.text)) continue;
    const std::string_view folded = folder.fold(node.text, node.kind == Kind::kQuotedName);
    changed |= folded != node.text;
    node.text = folded;
  }
  return changed ? Change::kMayLeadOn : Change::kNone;
}

}  // namespace rk::sql
