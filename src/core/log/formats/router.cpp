#include "core/log/formats/router.h"

#include "core/log/lines/text.h"
#include "core/sql/lex/lexer.h"

namespace rk::log {
namespace {

// Bounds the recursion.
constexpr int kMaxWrappers = 6;

// A source that is silent for a whole period is closed. A period ends after this much of either.
constexpr size_t kPeriodBytes = size_t{2} << 20;
constexpr size_t kPeriodSources = 4096;

constexpr size_t kShownBytes = 256;

Line without_text(Line line) {
  line.text = {};
  return line;
}

}  // namespace

size_t Router::Source::bytes() const {
  return gathered.capacity() + stderr_format.bytes() + json.bytes() + (csv ? csv->bytes() : 0) +
         newest_first.bytes();
}

Router::Router(Recorder& recorder, const PrefixPattern* pattern, int64_t written_by)
    : recorder_(recorder),
      pattern_(pattern),
      hints_{pattern != nullptr && pattern->has_text('|'), written_by},
      input_(recorder, pattern, 0, 0) {}

void Router::read(Line& line) {
  // Files that were joined have marks on later lines too. Within a CSV field, marks and colors are the
  // client's.
  if (!is_in_line_ && !(input_.csv && input_.csv->is_in_record())) {
    skip(line.text, sql::kByteOrderMark);
    if (line.text.starts_with('\x1b')) line.text = without_colors(line.text);
  }
  is_in_line_ = line.partial;
  read(input_, line);
  // A long line counts once it is whole, so that its source is not closed while waiting for it.
  if (!line.partial) bytes_in_period_ += line.text.size() + 1;
  if (bytes_in_period_ > kPeriodBytes || new_sources_ > kPeriodSources) close_idle_sources();
}

Router::Source& Router::inner_source(const Source& outer, uint64_t stream) {
  // The depth leads, so that outer sources are closed first. No source can be its own inner one.
  const int depth = outer.depth + 1;
  const uint64_t key = static_cast<uint64_t>(depth) << 60 | mixed(outer.key, stream) >> 4;
  const auto [slot, is_new] = sources_.try_emplace(key, recorder_, pattern_, key, depth);
  new_sources_ += is_new;
  slot->second.last_period = period_;
  return slot->second;
}

void Router::read(Source& source, const Line& line) {
  if (!source.is_gathering) {
    if (read_structured(source, line)) return;
    if (!line.partial) return read_whole_line(source, line);
    source.is_gathering = true;
    source.first_part = without_text(line);
  }
  source.gathered.append(line.text, recorder_.max_line_bytes(), recorder_.interrupt());
  if (line.partial) return;
  Line whole = source.first_part;
  whole.text = source.gathered.view();
  whole.partial = source.is_gathering = false;
  whole.crlf = line.crlf;
  whole.unterminated = line.unterminated;
  whole.truncated = line.truncated || source.gathered.truncated();
  if (!read_structured(source, whole)) read_whole_line(source, whole);
  if (source.depth == 0) bytes_in_period_ += whole.text.size();
  source.gathered.clear();
}

// JSON and CSV are read in parts as they come, since one line of them can be the whole input.
bool Router::read_structured(Source& source, const Line& line) {
  if (source.csv && source.csv->is_in_record()) {
    source.csv->read(line);
    return true;
  }
  if (source.json.takes(line)) return read_json(source, line);

  const bool in_part = source.stderr_format.is_in_part();
  const bool may_go_on = line.chunk > 1 || (line.enclosed && in_part) ||
                         (line.text.starts_with(' ') && (in_part || source.last_inner != 0));
  if (may_go_on || (line.partial && line.text.size() < kMaxHeadBytes)) return false;
  if (JsonFramer::starts_json(line.text)) return source.depth < kMaxWrappers && read_json(source, line);
  if (!CsvFormat::starts_record(line.text)) return false;
  source.stderr_format.end_part();
  source.last_inner = 0;
  if (!source.csv) source.csv = std::make_unique<CsvFormat>(recorder_);
  source.csv->read(line);
  return true;
}

void Router::read_whole_line(Source& source, const Line& line) {
  const bool may_go_on = line.chunk > 1 || (line.enclosed && source.stderr_format.is_in_part());
  if (!may_go_on && may_be_wrapped(line.text) && source.depth < kMaxWrappers && read_wrapped(source, line))
    return;
  if (source.last_inner != 0 && read_after_wrapped(source, line)) return;
  source.last_inner = 0;
  source.stderr_format.read(line);
}

bool Router::read_wrapped(Source& source, const Line& line) {
  Line inner = line;
  const std::optional<uint64_t> stream = unwrap(inner, hints_);
  if (!stream) return false;
  source.stderr_format.end_part();
  Source& target = inner_source(source, *stream);
  source.last_inner = target.key;
  source.last_inner_line = without_text(inner);
  source.last_wrapper_width = inner.from_syslog ? line.text.find("]: ") + 3 : 0;
  if (!inner.from_syslog) {
    Line part = inner;
    part.partial = true;
    while (inner.time && !(part.text = take_docker_part(inner.text)).empty()) read(target, part);
    read(target, inner);
    return true;
  }
  Buffer<char> decoded;
  inner.text = decode_syslog_escapes(inner, decoded, recorder_.interrupt());
  decoded.empty() ? read(target, inner) : read_lines(target, inner);
  return true;
}

// journalctl and CloudWatch put their wrapper only before the first line of a message.
bool Router::read_after_wrapped(Source& source, const Line& line) {
  const auto slot = sources_.find(source.last_inner);
  if (slot == sources_.end()) return false;
  Source& target = slot->second;
  const bool in_record = target.csv && target.csv->is_in_record();
  if (!in_record && !line.text.empty() && !is_blank(line.text[0])) return false;
  Line inner = source.last_inner_line;
  inner.text = line.text;
  inner.number = line.number;
  inner.crlf = line.crlf;
  inner.truncated = line.truncated;
  inner.unterminated = line.unterminated;
  inner.partial = inner.from_syslog = false;
  inner.chunk = 0;
  const size_t width = source.last_wrapper_width;
  if (width <= line.text.size() && line.text.substr(0, width).find_first_not_of(' ') == kNotFound) {
    inner.text.remove_prefix(width);
  }
  target.last_period = period_;
  read(target, inner);
  return true;
}

// For a text that can hold line breaks. Its end is that of a line, unless it is partial.
void Router::read_lines(Source& source, const Line& lines) {
  std::string_view rest = lines.text;
  Line line = lines;
  do {
    line.text = take(rest, rest.find('\n'));
    const bool terminated = skip(rest, "\n");
    recorder_.interrupt().advance(line.text.size() + 1);
    line.partial = lines.partial && !terminated;
    line.truncated = lines.truncated && rest.empty();
    line.unterminated = lines.unterminated && rest.empty();
    line.crlf = !line.partial && line.text.ends_with('\r');
    line.text.remove_suffix(line.crlf);
    read(source, line);
    line.enclosed = true;
  } while (!rest.empty());
}

bool Router::read_json(Source& source, const Line& line) {
  for (std::string_view rest = line.text;;) {
    const JsonFramer::Step step = source.json.next(line, rest);
    if (step == JsonFramer::kNotJson) return false;
    source.stderr_format.end_part();
    source.last_inner = 0;
    if (step == JsonFramer::kLineUsed) return true;
    read_json_record(source, line);
  }
}

void Router::read_json_record(Source& source, const Line& outer) {
  const JsonText text = source.json.record();
  if (source.depth == 0 && (outer.partial || text.bytes.size() > outer.text.size()))
    bytes_in_period_ += text.bytes.size();
  // The parser writes over the text.
  char shown[kShownBytes];
  const size_t shown_size = std::string_view(text.bytes.data(), text.bytes.size()).copy(shown, sizeof shown);
  const JsonRecord json = parse_json_record(text, recorder_.interrupt());
  const Record& record = json.record;
  Line line = {.number = text.line,
               .origin = mixed(outer.origin, json.origin),
               .time = record.fields.time ? record.fields.time : outer.time};
  switch (json.kind) {
    case JsonRecord::kUnknown:
      return recorder_.not_understood(text.line, {shown, shown_size});
    case JsonRecord::kMessage:
      return recorder_.add(record, line);
    case JsonRecord::kAudit:
      return recorder_.add_audit(record.fields, record.statement, json.audit_statement,
                                 json.audit_substatement, line);
    default:
      break;
  }

  Source& target = inner_source(source, mixed(json.origin, json.stream));
  line.pid = record.fields.pid;
  if (json.kind == JsonRecord::kWholeMessage) return read_whole_message(target, json, line);
  line.text = record.message.text;
  line.truncated = record.message.truncated;
  line.partial = json.partial;
  if (json.kind == JsonRecord::kContainerLines) return read_lines(target, line);
  if (json.kind == JsonRecord::kJournalLines) {
    line.from_syslog = true;
    take_chunk_mark(line);
  }
  target.newest_first.read(
      line, recorder_.max_line_bytes(), [&](const Line& lines) { read_lines(target, lines); },
      [&] { target.stderr_format.end_part(); });
}

// Some of Azure's servers leave prefix and label in the message, and some take them out.
void Router::read_whole_message(Source& source, const JsonRecord& json, const Line& line) {
  std::string_view text = json.record.message.text;
  const bool is_bare = parse_message(Label::kLog, text).kind != Message::kOther;
  if (!is_bare && source.stderr_format.read_whole(line, json.record)) return;
  if (std::string_view rest = text; take_time(rest)) return recorder_.not_understood(line.number, text);
  Record record = json.record;
  if (!json.prefix.empty()) {
    record.fields = guess_fields(json.prefix);
    record.fields.sqlstate = json.record.fields.sqlstate;
  }
  recorder_.add(record, line);
}

void Router::close(Source& source, bool at_end) {
  source.newest_first.flush([&](const Line& lines) { read_lines(source, lines); },
                            [&] { source.stderr_format.end_part(); });
  const bool in_record = source.csv && source.csv->is_in_record();
  recorder_.summary().cut_short |= at_end && (source.is_gathering || source.json.is_open() || in_record);
  if (source.is_gathering) {
    if (is_blank(char_at(source.gathered.view(), 0))) source.stderr_format.lose_part();
    recorder_.not_understood(source.first_part.number, source.gathered.view());
  }
  if (source.json.is_open()) source.json.abandon();
  if (in_record) source.csv->abandon();
  source.stderr_format.finish();
}

void Router::close_idle_sources() {
  // Sources that are in use may hold one longest entry and a little more between them.
  size_t room = 3 * recorder_.max_line_bytes() + kPeriodBytes;
  for (auto slot = sources_.begin(); slot != sources_.end();) {
    Source& source = slot->second;
    recorder_.interrupt().advance();
    if (source.last_period == period_ && source.bytes() <= room) {
      room -= source.bytes();
      ++slot;
      continue;
    }
    if (source.last_period == period_) source.stderr_format.lose_part();
    close(source, false);
    slot = sources_.erase(slot);
  }
  ++period_;
  bytes_in_period_ = new_sources_ = 0;
}

void Router::finish() {
  close(input_, true);
  for (auto& [key, source] : sources_) close(source, true);
  sources_.clear();
}

}  // namespace rk::log
