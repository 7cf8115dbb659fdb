#include "core/log/messages/message.h"

#include <bit>
#include <cstring>
#include <iterator>
#include <utility>

#include "core/log/lines/text.h"
#include "core/log/lines/timestamp.h"

namespace rk::log {
namespace {

struct LabelWord {
  std::string_view word;
  Label::Kind kind;
};

// lead [duration after_duration] [name after_name ": "] query
struct Form {
  std::string_view lead;
  std::string_view after_duration;
  std::string_view after_name;
  bool has_name;
  Message::Kind kind;
  Phase phase;
};

#include "core/log/messages/catalog.inc"

// Few enough that the digits are exact in a double, so one division rounds correctly.
constexpr size_t kMaxDurationDigits = 15;

// The next colon that a space or the end follows. RDS's prefix has five others, and a call to memchr for each
// costs more than this whole search.
size_t next_label_end(std::string_view line, size_t at) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  const size_t end = std::min(line.size(), kMaxHeadBytes);
  for (uint64_t here = 0, next = 0; at + sizeof here < end; at += sizeof here) {
    std::memcpy(&here, line.data() + at, sizeof here);
    std::memcpy(&next, line.data() + at + 1, sizeof next);
    const uint64_t misses = (here ^ kOnes * ':') | (next ^ kOnes * ' ');
    const uint64_t zeros = (misses - kOnes) & ~misses & kOnes << 7;
    if (zeros == 0) continue;
    if (std::endian::native == std::endian::little) return at + std::countr_zero(zeros) / 8;
    break;
  }
  for (; at < end; ++at) {
    if (line[at] == ':' && (at + 1 == line.size() || line[at + 1] == ' ')) return at;
  }
  return kNotFound;
}

// An English label with both its spaces needs no word border, since a prefix can end in a name.
std::optional<Label> label_at(std::string_view line, size_t colon) {
  const std::string_view before = line.substr(0, colon);
  if (before.ends_with("LOG") && line.substr(colon).starts_with(":  "))
    return Label{Label::kLog, colon - 3, colon + 3};
  const char last = before.back();
  if (!is_upper(last) && !is_any(last, ' ', ')') && static_cast<uint8_t>(last) < 0x80) return std::nullopt;
  size_t spaces = 0;
  while (spaces < 2 && char_at(line, colon + 1 + spaces) == ' ') ++spaces;
  for (size_t i = 0; i < std::size(kLabelWords); ++i) {
    const auto& [word, kind] = kLabelWords[i];
    if (word.back() != last || !before.ends_with(word)) continue;
    const size_t start = colon - word.size();
    const bool has_border = start == 0 || !starts_word(line[start - 1]);
    if (has_border || (spaces == 2 && i < kEnglishLabels)) return Label{kind, start, colon + 1 + spaces};
  }
  return std::nullopt;
}

bool skip_words(std::string_view& text, std::string_view words) {
  size_t at = 0;
  for (size_t i = 0; i < words.size(); ++i) {
    if (char_at(text, at) == words[i]) {
      ++at;
    } else if (words[i] != ' ' || i == 0 || !(words[i - 1] == ' ' || at == text.size())) {
      return false;
    }
  }
  text.remove_prefix(at);
  return true;
}

[[gnu::always_inline]] inline std::optional<double> take_decimal(std::string_view& text) {
  uint64_t digits = 0;
  uint64_t scale = 1;
  size_t at = 0;
  for (; at < text.size() && at <= kMaxDurationDigits && is_digit(text[at]); ++at)
    digits = digits * 10 + (text[at] - '0');
  if (at == 0 || at > kMaxDurationDigits) return std::nullopt;
  if (char_at(text, at) == '.') {
    for (++at; at < text.size() && at <= kMaxDurationDigits && is_digit(text[at]); ++at, scale *= 10) {
      digits = digits * 10 + (text[at] - '0');
    }
    if (scale == 1) return std::nullopt;
  }
  text.remove_prefix(at);
  return static_cast<double>(digits) / static_cast<double>(scale);
}

bool starts_like_sql(std::string_view text) {
  text = without_indent(text);
  const sql::Token word{sql::Kind::kName, take_while(text, is_letter)};
  if (word.text.empty()) return text.empty() || is_any(text[0], '(', '/', '-', ';');
  return !text.starts_with(':') &&
         word.spells_any("select", "insert", "update", "delete", "with", "values", "merge", "call", "begin",
                         "commit", "rollback", "set", "show", "create", "alter", "drop", "table", "do",
                         "copy", "explain", "declare", "fetch");
}

// A name can hold a colon too. Then no SQL follows the first, and no quote or bracket comes before the right
// one.
size_t end_of_name(std::string_view head, size_t first_colon) {
  constexpr size_t kMaxNameBytes = 2 * 63 + 1;
  if (starts_like_sql(head.substr(first_colon + 1))) return first_colon;
  head = head.substr(0, 2 * kMaxNameBytes);
  const size_t limit = std::min(head.find_first_of("'\"($*", first_colon), kMaxNameBytes);
  for (size_t colon = head.find(": ", first_colon + 1); colon < limit; colon = head.find(": ", colon + 1)) {
    const std::string_view rest = without_indent(head.substr(colon + 1));
    if (!rest.empty() && starts_like_sql(rest)) return colon;
  }
  return first_colon;
}

// Takes the name of a prepared statement and its portal, and the colon after it.
std::optional<std::string_view> take_name(std::string_view& text, std::string_view after_name) {
  const std::string_view head = text.substr(0, kMaxHeadBytes);
  for (size_t colon = head.find(':', 1); colon != kNotFound; colon = head.find(':', colon + 1)) {
    if (colon + 1 < text.size() && text[colon + 1] != ' ') continue;
    if (head[0] != '<') colon = end_of_name(head, colon);
    if (!head.substr(0, colon).ends_with(after_name)) break;
    take(text, colon + 2);
    return head.substr(0, colon - after_name.size());
  }
  return std::nullopt;
}

// `rest` follows the form's lead and duration.
bool skip_rest_of_form(std::string_view& rest, const Form& form, bool is_english) {
  if (!skip_words(rest, form.after_duration)) return false;
  // A log that was copied from a terminal has spaces up to its width.
  if (form.kind == Message::kDuration) return without_indent(rest).empty();
  if (!form.has_name) return true;
  const std::optional<std::string_view> name = take_name(rest, form.after_name);
  // In some languages, other messages start with the word for "execute" too.
  return name && (is_english || !form.after_duration.empty() || name->find(' ') == kNotFound);
}

// parse_log_message gives the same. Here the words are constants, so each is compared in a step or two.
template <size_t... kIndexes>
bool parse_exact_english(std::string_view line, size_t start, Message& message,
                         std::index_sequence<kIndexes...> /*forms*/) {
  std::string_view text = line.substr(start);
  if (skip(text, kForms[0].lead)) {
    message.duration_ms = take_decimal(text);
    if (!message.duration_ms) return false;
  }
  const auto fits = [&]<size_t kIndex>() {
    constexpr Form kForm = kForms[kIndex];
    constexpr bool kTimed = !kForm.after_duration.empty();
    std::string_view rest = text;
    if (kTimed != message.duration_ms.has_value() || !skip(rest, kTimed ? kForm.after_duration : kForm.lead))
      return false;
    if (kForm.kind == Message::kDuration ? !rest.empty() : kForm.has_name && !take_name(rest, {}))
      return false;
    message.kind = kForm.kind;
    message.phase = kForm.phase;
    message.text_start = line.size() - rest.size();
    return true;
  };
  return (fits.template operator()<kIndexes>() || ...);
}

Message parse_log_message(std::string_view line, size_t start) {
  const std::string_view text = line.substr(start);
  Message message;
  std::string_view timed_lead;
  std::string_view after_duration;
  for (size_t i = 0; i < std::size(kForms); ++i) {
    const Form& form = kForms[i];
    if (form.lead[0] != char_at(text, 0)) continue;
    const bool timed = !form.after_duration.empty();
    std::string_view rest = text;
    if (timed && form.lead == timed_lead) {
      rest = after_duration;
    } else if (!skip_words(rest, form.lead)) {
      continue;
    } else if (timed) {
      message.duration_ms = take_decimal(rest);
      if (!message.duration_ms) continue;
      message.kind = Message::kUnknown;
      timed_lead = form.lead;
      after_duration = rest;
    }
    if (!skip_rest_of_form(rest, form, i < kEnglishForms)) continue;
    return {form.kind, form.phase, timed ? message.duration_ms : std::nullopt, line.size() - rest.size()};
  }
  return {message.kind};
}

// AUDIT: SESSION,7,1,...
Message parse_audit(std::string_view line, std::string_view record) {
  Message message{Message::kStatement, Phase::kAudit, std::nullopt, line.size() - record.size()};
  if (!skip(record, "SESSION,") && !skip(record, "OBJECT,")) return {};
  const uint64_t statement = take_number(record).value_or(0);
  if (record.starts_with(",1,")) message.audit_statement = statement;
  return message;
}

}  // namespace

std::optional<Label> find_label(std::string_view line, size_t from) {
  if (has_time_layout(line)) from = std::max(from, kTimeBytes - 1);
  for (size_t colon = from; (colon = next_label_end(line, colon + 1)) != kNotFound;) {
    if (const std::optional<Label> label = label_at(line, colon)) return label;
  }
  return std::nullopt;
}

Label::Kind kind_of_severity(std::string_view severity) {
  for (const auto& [word, kind] : kLabelWords) {
    if (word == severity && kind <= Label::kNotice) return kind;
  }
  return Label::kNotice;
}

// `42P01: ` is from log_error_verbosity = verbose, and `[postgres.c:1372]  ` from AlloyDB.
std::string_view without_message_code(std::string_view text) {
  const auto is_code_byte = [](char c) { return is_digit(c) || is_upper(c); };
  if (std::string_view rest = text; skip(rest, "[")) {
    const std::string_view file = take_while(rest, [](char c) { return sql::continues_word(c) || c == '.'; });
    if (file.find('.') != kNotFound && skip(rest, ":") && take_number(rest) && skip(rest, "] "))
      text = without_indent(rest);
  }
  std::string_view rest = text;
  const bool has_code = char_at(text, 5) == ':' && (is_digit(text[1]) || is_digit(text[2])) &&
                        take_while(rest, is_code_byte).size() == 5 && skip(rest, ": ");
  return has_code ? rest : text;
}

Message parse_message(Label::Kind label, std::string_view line) {
  const size_t start = line.size() - without_message_code(line).size();
  Message message;
  if (is_failure(label)) {
    message = {.kind = Message::kStatement, .phase = Phase::kError, .is_fatal = label == Label::kFatal};
  } else if (std::string_view rest = line.substr(start); skip(rest, "AUDIT: ")) {
    message = parse_audit(line, rest);
  } else {
    if (!parse_exact_english(line, start, message, std::make_index_sequence<kEnglishForms>())) {
      message = parse_log_message(line, start);
    }
    // Only pgaudit and auto_explain can be told to log at another level.
    if (label != Label::kLog && message.phase != Phase::kPlan) message = {};
  }
  return message;
}

std::optional<std::string_view> after_prepare_lead(std::string_view detail) {
  for (const std::string_view lead : kPrepareLeads) {
    if (skip(detail, lead)) return detail.substr(detail.starts_with(' ') ? 1 : 0);
  }
  return std::nullopt;
}

// The token that the message quotes can be long, and in some languages comes first.
bool reads_as_syntax_error(std::string_view text) {
  constexpr size_t kEndBytes = 256;
  const std::string_view front = text.substr(0, kEndBytes);
  const std::string_view back = text.size() > kEndBytes ? text.substr(text.size() - kEndBytes) : "";
  return std::ranges::any_of(kSyntaxErrorMarks, [&](std::string_view mark) {
    return front.find(mark) != kNotFound || back.find(mark) != kNotFound;
  });
}

}  // namespace rk::log
