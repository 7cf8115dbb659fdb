// The folds `schemas` and `digits`.
#include <algorithm>
#include <utility>

#include "core/sql/folds/fold_passes.h"
#include "core/sql/lex/keywords.h"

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

Change fold_digits(Statement& s, NameStore& names) {
  if (!s.may_have(Kind::kQuotedName) && !has_digit_in_bare_name(s.source(), s.interrupt()))
    return Change::kNone;
  DigitFolder folder(names, s.interrupt());
  const auto is_name = [&](Index index) { return is_any(s.kind(index), Kind::kName, Kind::kQuotedName); };
  size_t most_bytes = 0;
  for (Index index = Statement::kFirst; index < s.end(); ++index, s.interrupt().advance()) {
    if (is_name(index) && folder.has_digit(s[index].text)) most_bytes += s[index].text.size() + 2;
  }
  if (most_bytes == 0) return Change::kNone;
  names.clear();
  names.reserve(most_bytes + kTextPadding);

  bool changed = false;
  for (Index index = Statement::kFirst; index < s.end(); ++index, s.interrupt().advance()) {
    Node& node = s[index];
    if (!is_name(index) || !folder.has_digit(node.text)) continue;
    const std::string_view folded = folder.fold(node.text, node.kind == Kind::kQuotedName);
    changed |= folded != node.text;
    node.text = folded;
  }
  return changed ? Change::kMayLeadOn : Change::kNone;
}

Change fold_schemas(Statement& s, const Outline& outline) {
  Change change = Change::kNone;
  // `dot` is the first one of a name. After another dot, names are the fields of a row.
  const auto keep_last = [&](Index dot, Index end, Index kept_tokens) {
    if (end - kept_tokens < dot || !can_be_name(s.kind(dot - 1)) || s.kind(dot - 2) == Kind::kDot) return;
    s.remove(dot - 1, end - kept_tokens);
    // Some words mean more once they stand alone.
    const bool is_plain =
        kind_of_word(s[end - kept_tokens].text) == Kind::kName && s.kind(end) != Kind::kParameter;
    change = std::max(change, is_plain ? Change::kFinal : Change::kMayLeadOn);
  };
  for (const Source& source : outline.sources) {
    if (source.name_end > source.name + 1) keep_last(source.name + 1, source.name_end, 1);
    s.interrupt().advance();
  }
  Indexes dots;
  s.find_kinds<Kind::kDot>(dots);
  for (const Index dot : dots) {
    s.interrupt().advance();
    if (!is_among<Kind::kDot, Kind::kOpen>(s.kind(dot + 2)) || s.kind(dot - 2) == Kind::kDot) continue;
    const Index end = s.after_dotted_name(dot - 1);
    if (s.kind(end) == Kind::kDot && s.kind(end + 1) == Kind::kStar) {
      keep_last(dot, end + 2, 3);
    } else if (end > dot && (s.kind(end) == Kind::kOpen || end > dot + 2)) {
      keep_last(dot, end, s.kind(end) == Kind::kOpen ? 1 : 3);
    }
  }
  return change;
}

}  // namespace rk::sql
