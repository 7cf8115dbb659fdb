#include "core/log/envelopes/envelopes.h"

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
  // Solaris: [ID 748848 local2.info]
  if (std::string_view tagged = rest; skip(tagged, "[ID ") && take_number(tagged) && skip(tagged, " ")) {
    take_while(tagged, is_name_byte);
    if (skip(tagged, "]") && skip_separator(tagged)) rest = tagged;
  }
  // Heroku names the database by a color.
  if (std::string_view tagged = rest; skip(tagged, "[") && is_upper(char_at(tagged, 0))) {
    const std::string_view color = take_while(tagged, is_name_byte);
    if (skip(tagged, "] ") && tagged.starts_with('[')) {
      rest = tagged;
      host = color;
    }
  }
  line.text = rest;
  if (!host.empty()) line.origin = mixed(line.origin, host);
  line.pid = as_pid(pid);
  line.from_syslog = true;
  take_chunk_mark(line);
  return mixed(mixed(mixed(0, host), program), pid);
}

// `[host] [level] program[pid]: `, after the time.
Stream take_syslog_tag(Line& line, std::string_view rest, const EnvelopeHints&) {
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

// `[id@1 name="value"]`. Without a letter in it, it is a chunk mark after a header that has left the data
// out.
bool skip_structured_data(std::string_view& text) {
  std::string_view rest = text;
  if (!skip(rest, "[")) return false;
  bool in_quotes = false;
  bool is_escaped = false;
  const std::string_view data = take_while(rest, [&](char c) {
    if (std::exchange(is_escaped, !is_escaped && c == '\\')) return true;
    in_quotes ^= c == '"';
    return in_quotes || c != ']';
  });
  if (std::ranges::none_of(data, is_letter) || !skip(rest, "]")) return false;
  text = rest;
  return true;
}

// `host program pid message-id [data] `, after the time.
Stream take_rfc5424_fields(Line& line, std::string_view rest, const EnvelopeHints&) {
  const std::string_view host = take_word(rest);
  const std::string_view program = take_word(rest);
  std::string_view pid = take_word(rest);
  const bool from_heroku = skip(pid, "postgres.");
  take_word(rest);
  if (!from_heroku && !skip(rest, "-")) {
    while (skip_structured_data(rest)) {
      if (line.text.size() - rest.size() > kMaxHeadBytes) return std::nullopt;
    }
  }
  if (!from_heroku) skip(rest, " ");
  // rsyslog keeps the space that followed the tag.
  if (rest.starts_with(" [")) rest.remove_prefix(1);
  return end_syslog_header(line, rest, host, program, integer_of(pid));
}

// `[size ]<priority>`, as syslog is sent over a network. Some services want their token in place of the size.
bool skip_priority(std::string_view& text) {
  std::string_view rest = text;
  if (!take_while(rest, is_name_byte).empty()) skip(rest, " ");
  if (!skip(rest, "<") || !take_number(rest) || !skip(rest, ">")) return false;
  text = rest;
  return true;
}

// `stderr F `, after the time.
Stream take_cri_fields(Line& line, std::string_view rest, const EnvelopeHints&) {
  if (!(rest.starts_with("stderr ") || rest.starts_with("stdout ")) || !is_any(char_at(rest, 7), 'F', 'P'))
    return std::nullopt;
  const uint64_t stream = mixed(0, take_word(rest));
  line.partial = take_word(rest)[0] == 'P';
  line.text = rest;
  return stream;
}

Stream take_time_alone(Line& line, std::string_view rest, const EnvelopeHints&) {
  line.text = rest;
  return 0;
}

// `{name="value", ...} `, padded to the widest.
Stream take_labels(Line& line, std::string_view rest, const EnvelopeHints&) {
  if (!skip(rest, "{") || rest.starts_with('"')) return std::nullopt;
  bool in_quotes = false;
  const std::string_view labels =
      take_while(rest, [&](char c) { return (in_quotes ^= c == '"') || c != '}'; });
  if (!skip(rest, "}") || !skip_separator(rest)) return std::nullopt;
  std::string_view unpadded = rest;
  take_while(unpadded, [](char c) { return c == ' '; });
  line.text = unpadded.starts_with('\t') || find_label(unpadded) ? unpadded : rest;
  line.origin = mixed(line.origin, labels);
  return mixed(2, labels);
}

// Its columns are in alphabetical order, so the time follows the message, even one of many lines.
Stream take_event_columns(Line& line, std::string_view rest, const EnvelopeHints&) {
  if (!skip(rest, "EVENTS\t") || take_while(rest, is_digit).empty() || !skip(rest, "\t")) return std::nullopt;
  std::string_view stream;
  if (std::string_view more = rest; !take_while(more, is_digit).empty() && skip(more, "\t")) {
    stream = take_while(more, [](char c) { return c != '\t'; });
    if (skip(more, "\t")) rest = more;
  }
  line.text = rest;
  line.origin = mixed(line.origin, stream);
  line.may_end_in_time = true;
  take_time_at_end(line);
  return mixed(3, stream);
}

// A prefix `[%p-%l] ` looks the same. So the first chunk must have a process id of its own, and a further one
// no message.
Stream take_bare_chunk_mark(Line& line, std::string_view rest, const EnvelopeHints& hints) {
  constexpr uint64_t kInterleavedMessages = 1024;
  Line chunk = {.text = rest};
  if (line.from_syslog || hints.has_prefix || !take_chunk_mark(chunk) || chunk.chunk == 0)
    return std::nullopt;
  const std::optional<Label> label = chunk.text.starts_with('\t') ? std::nullopt : find_label(chunk.text);
  if (label) {
    std::string_view pid = chunk.text.substr(0, label->start);
    take(pid, pid.find('['));
    const bool has_pid = skip(pid, "[") && take_number(pid) > 0U && pid.starts_with(']');
    const bool is_bare_part = chunk.chunk > 1 && label->start == 0;
    if (!(has_pid || is_bare_part) || (chunk.chunk == 1) != label->starts_message()) return std::nullopt;
  }
  if (chunk.chunk == 1 ? !label : !hints.has_bare_chunks) return std::nullopt;
  line.text = chunk.text;
  line.sequence = chunk.sequence;
  line.chunk = chunk.chunk;
  line.from_syslog = true;
  return mixed(4, chunk.sequence % kInterleavedMessages);
}

Stream end_container_name(Line& line, std::string_view rest, std::string_view name) {
  if (!skip_separator(rest)) return std::nullopt;
  skip_color(rest);
  line.text = rest;
  line.origin = mixed(line.origin, name);
  return mixed(1, name);
}

Stream take_pod_name(Line& line, std::string_view rest, const EnvelopeHints&) {
  if (!skip(rest, "[pod/")) return std::nullopt;
  const std::string_view name = take_while(rest, is_name_byte);
  return skip(rest, "]") ? end_container_name(line, rest, name) : std::nullopt;
}

Stream take_service_name(Line& line, std::string_view rest, const EnvelopeHints& hints) {
  const std::string_view name = take_while(rest, is_name_byte);
  const auto is_gap = [](char c) { return c == ' '; };
  if (name.empty() || take_while(rest, is_gap).empty() || !skip(rest, "|")) return std::nullopt;
  const bool is_numbered = is_digit(name.back()) && name.find_first_of("-_") != kNotFound;
  if (!std::ranges::any_of(name, is_letter) || (hints.bars_in_prefix && !is_numbered)) return std::nullopt;
  skip_color(rest);
  return end_container_name(line, rest, name);
}

enum class TimeForm : uint8_t { kNone, kSyslog, kRfc5424, kWithWeekday, kIso };

// The time that a line starts with, which is read once for all envelopes.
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

struct Envelope {
  TimeForm time;
  // Gets the text after the time. If that is not this envelope's, it leaves the line as it is.
  Stream (*take)(Line& line, std::string_view rest, const EnvelopeHints& hints);
};

// The first that fits is taken.
constexpr Envelope kEnvelopes[] = {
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
    // logcli: 2026-03-01T10:00:00Z {pod="db-0"} ...
    {TimeForm::kIso, take_labels},
    // docker logs --timestamps: 2026-03-01T10:00:00.1Z ...
    {TimeForm::kIso, take_time_alone},
    // aws logs --output text: EVENTS<tab>1772359200000<tab>...<tab>1772359200000
    {TimeForm::kNone, take_event_columns},
    // syslog without its header: [4-2] ...
    {TimeForm::kNone, take_bare_chunk_mark},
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

std::optional<uint64_t> unwrap(Line& line, const EnvelopeHints& hints) {
  const Opening opening = opening_of(line.text, hints.written_by);
  for (const Envelope& envelope : kEnvelopes) {
    const Stream stream =
        envelope.time == opening.form ? envelope.take(line, opening.rest, hints) : std::nullopt;
    if (!stream) continue;
    if (opening.time) line.time = opening.time;
    return stream;
  }
  return std::nullopt;
}

void take_time_at_end(Line& line) {
  constexpr size_t kColumnBytes = 14;
  if (!line.may_end_in_time || line.text.size() < kColumnBytes) return;
  std::string_view column = line.text.substr(line.text.size() - kColumnBytes);
  if (skip(column, "\t") && integer_of(column) > 0) line.text.remove_suffix(kColumnBytes);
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
