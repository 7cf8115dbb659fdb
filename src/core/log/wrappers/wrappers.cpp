#include "core/log/wrappers/wrappers.h"

#include <utility>

#include "core/log/lines/text.h"
#include "core/log/messages/message.h"

namespace rk::log {
namespace {

using Stream = std::optional<uint64_t>;

constexpr auto is_name_byte = [](char c) {
  return is_letter(c) || is_digit(c) || is_any(c, '_', '-', '.', '/', '@');
};

// The space is gone if nothing followed it.
bool skip_separator(std::string_view& text) { return skip(text, " ") || text.empty(); }

std::string_view take_word(std::string_view& text) {
  const std::string_view word = take_while(text, [](char c) { return c != ' '; });
  skip(text, " ");
  return word;
}

void skip_color(std::string_view& text) {
  std::string_view rest = text;
  if (!skip(rest, "\x1b[")) return;
  take_while(rest, [](char c) { return is_digit(c) || c == ';'; });
  if (skip(rest, "m")) text = rest;
}

// `Mar  1 10:00:00`, with the month in any language.
bool starts_with_syslog_time(std::string_view text) {
  return text.size() >= 16 && text[3] == ' ' && text[6] == ' ' && text[9] == ':' && text[12] == ':' &&
         is_letter(text[0]) && is_digit(text[5]) && is_digit(text[14]);
}

Stream end_syslog_header(Line& line, std::string_view rest, std::string_view host, std::string_view program,
                         uint64_t pid) {
  // Heroku names the database by a color.
  if (std::string_view tagged = rest; skip(tagged, "[") && is_upper(char_at(tagged, 0))) {
    const std::string_view color = take_while(tagged, is_name_byte);
    if (skip(tagged, "] ") && tagged.starts_with('[')) {
      rest = tagged;
      host = color;
    }
  }
  line.text = rest;
  line.origin = mixed(line.origin, host);
  line.pid = as_pid(pid);
  line.from_syslog = true;
  take_chunk_mark(line);
  return mixed(mixed(mixed(0, host), program), pid);
}

// `[host] [level] program[pid]: `, after the time.
Stream take_syslog_tag(Line& line, std::string_view rest, const WrapperHints&) {
  constexpr int kMaxWords = 3;
  std::string_view host;
  for (int i = 0; i < kMaxWords; ++i) {
    std::string_view word = take_word(rest);
    const std::string_view whole = word;
    const std::string_view name = take_while(word, is_name_byte);
    if (word.empty() && !name.empty()) {
      if (i == 0) host = name;
      continue;
    }
    if (!is_letter(char_at(name, 0))) break;
    if (i == 1 && word == ":" && !is_upper(whole[0])) return end_syslog_header(line, rest, host, name, 0);
    if (!skip(word, "[")) break;
    const bool from_heroku = skip(word, "postgres.");
    const std::optional<uint64_t> pid = take_number(word);
    if (!pid || !(word == "]:" || (from_heroku && word == "]"))) break;
    return end_syslog_header(line, rest, host, name, *pid);
  }
  return std::nullopt;
}

// `host program pid message-id [data] `, after the time.
Stream take_rfc5424_fields(Line& line, std::string_view rest, const WrapperHints&) {
  const std::string_view host = take_word(rest);
  const std::string_view program = take_word(rest);
  std::string_view pid = take_word(rest);
  const bool from_heroku = skip(pid, "postgres.");
  take_word(rest);
  if (!from_heroku && !skip(rest, "-")) {
    while (rest.starts_with('[') && is_letter(char_at(rest, 1))) {
      take_while(rest, [](char c) { return c != ']'; });
      if (!skip(rest, "]") || line.text.size() - rest.size() > kMaxHeadBytes) return std::nullopt;
    }
  }
  if (!from_heroku) skip(rest, " ");
  // rsyslog keeps the space that followed the tag.
  if (rest.starts_with(" [")) rest.remove_prefix(1);
  return end_syslog_header(line, rest, host, program, integer_of(pid));
}

// `[size ]<priority>`, as syslog is sent over a network.
bool skip_priority(std::string_view& text) {
  std::string_view rest = text;
  if (take_number(rest) && !skip(rest, " ")) return false;
  if (!skip(rest, "<") || !take_number(rest) || !skip(rest, ">")) return false;
  text = rest;
  return true;
}

// `stderr F `, after the time.
Stream take_cri_fields(Line& line, std::string_view rest, const WrapperHints&) {
  if (!(rest.starts_with("stderr ") || rest.starts_with("stdout ")) || !is_any(char_at(rest, 7), 'F', 'P'))
    return std::nullopt;
  const uint64_t stream = mixed(0, take_word(rest));
  line.partial = take_word(rest)[0] == 'P';
  line.text = rest;
  return stream;
}

Stream take_time_alone(Line& line, std::string_view rest, const WrapperHints&) {
  line.text = rest;
  return 0;
}

Stream end_container_name(Line& line, std::string_view rest, std::string_view name) {
  if (!skip_separator(rest)) return std::nullopt;
  skip_color(rest);
  line.text = rest;
  line.origin = mixed(line.origin, name);
  return mixed(1, name);
}

Stream take_pod_name(Line& line, std::string_view rest, const WrapperHints&) {
  if (!skip(rest, "[pod/")) return std::nullopt;
  const std::string_view name = take_while(rest, is_name_byte);
  return skip(rest, "]") ? end_container_name(line, rest, name) : std::nullopt;
}

Stream take_service_name(Line& line, std::string_view rest, const WrapperHints& hints) {
  const std::string_view name = take_while(rest, is_name_byte);
  const auto is_gap = [](char c) { return c == ' '; };
  if (name.empty() || take_while(rest, is_gap).empty() || !skip(rest, "|")) return std::nullopt;
  const bool is_numbered = is_digit(name.back()) && name.find_first_of("-_") != kNotFound;
  if (!std::ranges::any_of(name, is_letter) || (hints.bars_in_prefix && !is_numbered)) return std::nullopt;
  skip_color(rest);
  return end_container_name(line, rest, name);
}

enum class TimeForm : uint8_t { kNone, kSyslog, kRfc5424, kWithWeekday, kIso };

// The time that a line starts with, which is read once for all wrappers.
struct Opening {
  TimeForm form;
  Timestamp time;
  std::string_view rest;
};

Opening opening_of(std::string_view line, int64_t written_by) {
  std::string_view rest = line;
  const bool is_rfc5424 = skip_priority(rest) && skip(rest, "1 ");
  if (starts_with_syslog_time(rest)) {
    const Timestamp time = written_by != 0 ? syslog_time(rest, written_by) : Timestamp{};
    take_word(rest = rest.substr(15));
    return {TimeForm::kSyslog, time, rest};
  }
  const bool has_weekday = char_at(rest, 3) == ' ' && is_upper(rest[0]) && char_at(rest, 8) == '-';
  if (has_weekday) rest.remove_prefix(4);
  const Timestamp time = has_weekday || char_at(rest, 10) == 'T' ? take_time(rest) : Timestamp{};
  if (!time || !(skip_separator(rest) || skip(rest, "\t"))) return {TimeForm::kNone, {}, line};
  return {is_rfc5424    ? TimeForm::kRfc5424
          : has_weekday ? TimeForm::kWithWeekday
                        : TimeForm::kIso,
          time, rest};
}

struct Wrapper {
  TimeForm time;
  // Gets the text after the time. If that is not this wrapper's, it leaves the line as it is.
  Stream (*take)(Line& line, std::string_view rest, const WrapperHints& hints);
};

// The first that fits is taken.
constexpr Wrapper kWrappers[] = {
    // syslog and journalctl: Mar  1 10:00:00 host postgres[71]: [4-2] ...
    {TimeForm::kSyslog, take_syslog_tag},
    // <134>1 2026-03-01T10:00:00Z host postgres 71 - - [4-2] ...
    {TimeForm::kRfc5424, take_rfc5424_fields},
    // journalctl -o short-full: Sun 2026-03-01 10:00:00 UTC host postgres[71]: ...
    {TimeForm::kWithWeekday, take_syslog_tag},
    // Kubernetes: 2026-03-01T10:00:00.1Z stderr F ...
    {TimeForm::kIso, take_cri_fields},
    // rsyslog and Heroku: 2026-03-01T10:00:00+00:00 app[postgres.71]: [RED] [4-2] ...
    {TimeForm::kIso, take_syslog_tag},
    // docker logs --timestamps: 2026-03-01T10:00:00.1Z ...
    {TimeForm::kIso, take_time_alone},
    // kubectl logs --prefix: [pod/db-0/postgres] ...
    {TimeForm::kNone, take_pod_name},
    // Docker Compose: db-1  | ...
    {TimeForm::kNone, take_service_name}};

// `#012` is also how a color can start. The server follows a line break with a tab or a further part.
bool follows_line_break(std::string_view rest) {
  if (rest.empty() || rest.starts_with("#011") || rest.starts_with('\t')) return true;
  constexpr size_t kMaxPrefixBytes = 512;
  const std::string_view head = rest.substr(0, kMaxPrefixBytes);
  const std::optional<Label> label = find_label(head.substr(0, head.find("#012")));
  return label && !label->starts_message();
}

}  // namespace

std::string_view without_colors(std::string_view line) {
  if (!line.starts_with("\x1b[")) return line;
  skip_color(line);
  for (const std::string_view reset : {"\x1b[0m", "\x1b[m", "\x1b[39m"}) {
    if (line.ends_with(reset)) line.remove_suffix(reset.size());
  }
  return line;
}

std::optional<uint64_t> unwrap(Line& line, const WrapperHints& hints) {
  const Opening opening = opening_of(line.text, hints.written_by);
  for (const Wrapper& wrapper : kWrappers) {
    const Stream stream =
        wrapper.time == opening.form ? wrapper.take(line, opening.rest, hints) : std::nullopt;
    if (!stream) continue;
    if (opening.time) line.time = opening.time;
    return stream;
  }
  return std::nullopt;
}

bool take_chunk_mark(Line& line) {
  std::string_view rest = line.text;
  if (!skip(rest, "[")) return false;
  const uint64_t sequence = take_number(rest).value_or(0);
  const uint64_t chunk = skip(rest, "-") ? take_number(rest).value_or(0) : 0;
  if (sequence == 0 || !skip(rest, "]") || !skip_separator(rest)) return false;
  // With its process id there, it is the server's prefix.
  if (sequence == static_cast<uint64_t>(line.pid)) return false;
  line.text = rest;
  line.sequence = sequence;
  line.chunk = chunk;
  return true;
}

std::string_view take_docker_part(std::string_view& text) {
  constexpr size_t kPartBytes = 16384;
  if (text.size() <= kPartBytes) return {};
  std::string_view rest = text.substr(kPartBytes);
  if (char_at(rest, 10) != 'T' || char_at(rest, 29) != 'Z' || !take_time(rest) || !skip_separator(rest))
    return {};
  return std::exchange(text, rest).substr(0, kPartBytes);
}

std::string_view decode_syslog_escapes(const Line& line, Buffer<char>& scratch, Interrupt& interrupt) {
  const std::string_view text = line.text;
  size_t copied = 0;
  scratch.clear();
  for (size_t at = text.find('#'); at != kNotFound; at = text.find('#', at + 1)) {
    interrupt.advance();
    const std::string_view code = text.substr(at + 1, 3);
    const char control = code == "011" ? '\t' : code == "015" ? '\r' : code == "012" ? '\n' : '\0';
    if (control == '\0') continue;
    const std::string_view rest = text.substr(at + 4);
    const bool is_color = at > 0 && text[at - 1] == '\'' && is_hex_digit(char_at(rest, 0));
    if (control == '\n' ? line.chunk != 0 || !follows_line_break(rest) : is_color) continue;
    scratch.append(text.substr(copied, at - copied), interrupt);
    scratch.push_back(control);
    copied = at + 4;
  }
  if (copied == 0) return text;
  scratch.append(text.substr(copied), interrupt);
  return {scratch.data(), scratch.size()};
}

}  // namespace rk::log
