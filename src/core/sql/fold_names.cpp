// The folds `schemas` and `digits`.
#include <utility>

#include "core/sql/fold_passes.h"

namespace rk::sql {
namespace {

// A short name without underscores, such as a1 or face2, is not taken for a hexadecimal number.
constexpr size_t kShortestHexName = 8;

class DigitFolder {
 public:
  DigitFolder(NameStore& names, Interrupt& interrupt) : names_(names), interrupt_(interrupt) {}

  // The result is at most two bytes longer.
  std::string_view fold(std::string_view text, bool is_quoted) {
    const size_t opening = !is_quoted ? 0 : text[0] == '"' ? 1 : 3;
    const std::string_view name = text.substr(opening, text.size() - opening - is_quoted);
    has_escapes_ = opening == 3;
    const size_t start = names_.size();
    names_.append(is_quoted ? text.substr(0, opening) : "\"", interrupt_);
    for (size_t begin = 0, end = 0; begin <= name.size(); begin = ++end) {
      for (; end < name.size() && name[end] != '_'; ++end) interrupt_.advance();
      const std::string_view part = name.substr(begin, end - begin);
      const bool is_short_name =
          part.size() == name.size() && part.size() < kShortestHexName && !part.empty() && !is_digit(part[0]);
      if (begin > 0) names_.push_back('_');
      !is_short_name&& is_hex_number(part) ? names_.push_back('0') : fold_runs(part);
      interrupt_.advance();
    }
    names_.push_back('"');
    const std::string_view quoted(names_.data() + start, names_.size() - start);
    return is_quoted || is_digit(quoted[1]) ? quoted : quoted.substr(1, quoted.size() - 2);
  }

  bool has_digit(std::string_view text) {
    bool found = false;
    interrupt_.in_slices(text.size(), [&](size_t from, size_t to) {
      for (size_t at = from; at < to; ++at) found |= is_digit(text[at]);
    });
    return found;
  }

 private:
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
  Interrupt& interrupt_;
  bool has_escapes_ = false;
};

}  // namespace

bool fold_digits(Statement& s, NameStore& names) {
  DigitFolder folder(names, s.interrupt());
  const auto is_name = [&](Index index) { return is_any(s.kind(index), Kind::kName, Kind::kQuotedName); };
  size_t most_bytes = 0;
  for (Index index = Statement::kFirst; index < s.end(); ++index, s.interrupt().advance()) {
    if (is_name(index) && folder.has_digit(s[index].text)) most_bytes += s[index].text.size() + 2;
  }
  if (most_bytes == 0) return false;
  names.clear();
  names.reserve(most_bytes);

  bool changed = false;
  for (Index index = Statement::kFirst; index < s.end(); ++index, s.interrupt().advance()) {
    Node& node = s[index];
    if (!is_name(index) || !folder.has_digit(node.text)) continue;
    const std::string_view folded = folder.fold(node.text, node.kind == Kind::kQuotedName);
    changed |= folded != node.text;
    node.text = folded;
  }
  return changed;
}

bool fold_schemas(Statement& s, const Outline& outline) {
  bool changed = false;
  const Source* source = outline.sources.begin();
  for (Index index = Statement::kFirst; index < s.end(); ++index, s.interrupt().advance()) {
    if (s.kind(index + 1) != Kind::kDot || !can_be_name(s.kind(index))) continue;
    Index end = s.after_dotted_name(index);
    const bool is_whole_row = s.kind(end) == Kind::kDot && s.kind(end + 1) == Kind::kStar;
    if (is_whole_row) end += 2;
    for (; source != outline.sources.end() && source->name < index; ++source) s.interrupt().advance();
    const bool is_table = source != outline.sources.end() && source->name == index;
    const Index kept_tokens = !is_whole_row && (is_table || s.kind(end) == Kind::kOpen) ? 1 : 3;
    // After a dot these are the fields of a row.
    if (end - index > kept_tokens && s.kind(index - 1) != Kind::kDot) {
      s.remove(index, end - kept_tokens);
      changed = true;
    }
    index = end - 1;
  }
  return changed;
}

}  // namespace rk::sql
