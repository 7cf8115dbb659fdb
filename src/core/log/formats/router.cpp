#include "core/log/formats/router.h"

#include <utility>

#include "core/log/lines/text.h"
#include "core/sql/lex/lexer.h"

namespace rk::log {
namespace {

// Bounds the recursion.
constexpr int kMaxEnvelopes = 6;

// A source that is silent for a whole period is closed. A period ends after this much of either.
constexpr size_t kPeriodBytes = size_t{2} << 20;
constexpr size_t kPeriodSources = 4096;

constexpr size_t kShownBytes = 256;

Line without_text(Line line) {
  line.text = {};
  return line;
}

bool has_own_label(std::string_view message) {
  message = message.substr(0, kMaxHeadBytes);
  message = message.substr(0, message.find('\n'));
  return parse_message(Label::kLog, message).kind == Message::kOther && find_label(message);
}

bool hides_statement(std::string_view message) {
  message = message.substr(0, kShownBytes);
  return parse_message(Label::kLog, message.substr(0, message.find('\n'))).kind == Message::kOther &&
         (message.find("statement: ") != kNotFound || message.find("duration: ") != kNotFound);
}

}  // namespace

size_t Router::Source::bytes() const {
  return gathered.capacity() + stderr_format.bytes() + json.bytes() + (csv ? csv->bytes() : 0) +
         newest_first.bytes();
}

Router::Router(Recorder& recorder, const Settings& settings)
    : recorder_(recorder),
      pattern_(settings.pattern),
      hints_{pattern_ != nullptr, pattern_ != nullptr && pattern_->has_text('|'), settings.written_by},
      line_field_{std::string(settings.line_field)},
      input_(*this, 0, 0) {}

void Router::read(Line& line) {
  // Files that were joined have marks on later lines too. Within a CSV field, marks and colors are the
  // client's.
  if (!is_in_line_ && !(input_.csv && input_.csv->is_in_record()) && !(table_ && table_->is_in_row())) {
    skip(line.text, sql::kByteOrderMark);
    if (line.text.starts_with('\x1b')) line.text = without_colors(line.text);
  }
  const bool may_be_export = table_ || is_yaml_ || may_start_export();
  if (!may_be_export || !read_export(line)) read(input_, line);
  is_in_line_ = line.partial;
  // A long line counts once it is whole, so that its source is not closed while waiting for it.
  if (!line.partial) bytes_in_period_ += line.text.size() + 1;
  if (bytes_in_period_ > kPeriodBytes || new_sources_ > kPeriodSources) close_idle_sources();
}

// A title can stand above a header.
bool Router::may_start_export() const {
  constexpr size_t kMaxOpeningLines = 10;
  if (table_ || is_yaml_) return table_ && !table_->is_confirmed();
  return opening_lines_ < kMaxOpeningLines && recorder_.summary().messages == 0 && sources_.empty() &&
         !input_.json.is_open() && !input_.csv;
}

// False if the input is neither a table nor YAML.
bool Router::read_export(const Line& line) {
  if (may_start_export() && !is_in_line_) {
    // Excel understands a line that names the separator.
    if (opening_lines_++ == 0 && line.text.size() == 5 && line.text.starts_with("sep=")) return true;
    std::string_view rest = line.text;
    is_yaml_ = std::exchange(is_after_dashes_, line.text == "---") && !is_upper(char_at(rest, 0)) &&
               !take_while(rest, is_letter).empty() && (rest == ":" || rest.starts_with(": "));
    if (table_ && !table_->is_confirmed_by(line)) read(input_, std::exchange(table_, nullptr)->header());
    if (Line inner = line; !table_ && !is_yaml_ && may_start_export() && !unwrap(inner, hints_)) {
      table_ = Table::with_header(recorder_, line_field_, line);
      return table_ != nullptr;
    }
  }
  if (is_yaml_ && !is_in_line_) recorder_.not_understood(line.number, line.text, Obstacle::kYaml);
  if (table_ && table_->read(line) == Table::kRow) {
    read_record(input_, interpret_record(table_->values(), line_field_), {.number = table_->row_line()},
                table_->row_start());
  }
  return is_yaml_ || table_;
}

// From an envelope to what is within it. Only the outermost one's records can be newest first.
void Router::hand_on(const Source& outer, Source& target, const Line& line, Piece piece) {
  if (!recorder_.order().is_newest_first || outer.depth > 0) [[likely]] {
    return piece == Piece::kText ? read_lines(target, line) : read(target, line);
  }
  const bool is_attached = piece == Piece::kAttachedLine;
  if (!is_attached || with_message_ != &target) release_message();
  target.newest_first.keep(line, is_attached, piece == Piece::kText);
  if (!is_attached && NewestFirst::starts_message(line)) with_message_ = &target;
  if (target.newest_first.bytes() <= 2 * recorder_.max_line_bytes()) return;
  with_message_ == &target ? release_message() : target.newest_first.give_up(recorder_);
}

void Router::release_message() {
  Source* source = std::exchange(with_message_, nullptr);
  if (source == nullptr) return;
  source->newest_first.release(recorder_, [&](const NewestFirst::Kept& kept) {
    kept.can_hold_lines ? read_lines(*source, kept.line) : read(*source, kept.line);
  });
}

Router::Source& Router::inner_source(const Source& outer, uint64_t stream) {
  // The depth leads, so that outer sources are closed first. No source can be its own inner one.
  const int depth = outer.depth + 1;
  const uint64_t key = static_cast<uint64_t>(depth) << 60 | mixed(outer.key, stream) >> 4;
  const auto [slot, is_new] = sources_.try_emplace(key, *this, key, depth);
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
  if (JsonFramer::starts_json(line.text)) return source.depth < kMaxEnvelopes && read_json(source, line);
  if (!CsvFormat::starts_record(line.text)) return false;
  source.stderr_format.end_part();
  source.last_inner = 0;
  if (!source.csv) source.csv = std::make_unique<CsvFormat>(recorder_);
  source.csv->read(line);
  return true;
}

void Router::read_whole_line(Source& source, const Line& line) {
  const bool may_go_on = line.chunk > 1 || (line.enclosed && source.stderr_format.is_in_part());
  if (!may_go_on && may_be_wrapped(line.text) && source.depth < kMaxEnvelopes && read_wrapped(source, line))
    return;
  if (source.last_inner != 0 && read_after_wrapped(source, line)) return;
  source.last_inner = 0;
  if (!recorder_.order().is_newest_first || source.depth > 0) [[likely]] {
    return source.stderr_format.read(line);
  }
  source.stderr_format.end_part();
  const bool goes_on = is_blank(char_at(line.text, 0)) || !find_label(line.text);
  hand_on(source, inner_source(source, 0), line,
          goes_on && !recorder_.order().has_reversed_lines ? Piece::kAttachedLine : Piece::kLine);
}

bool Router::read_wrapped(Source& source, const Line& line) {
  Line inner = line;
  const std::optional<uint64_t> stream = unwrap(inner, hints_);
  if (!stream) return false;
  if (!line.time) recorder_.order_evidence().add_time(inner.time);
  hints_.has_bare_chunks |= inner.chunk == 1 && line.text.starts_with('[');
  source.stderr_format.end_part();
  Source& target = inner_source(source, *stream);
  source.last_inner = target.key;
  source.last_inner_line = without_text(inner);
  source.last_envelope_width = inner.from_syslog ? line.text.find("]: ") + 3 : 0;
  if (!inner.from_syslog) {
    Line part = inner;
    part.partial = true;
    Piece piece = Piece::kLine;
    while (inner.time && !(part.text = take_docker_part(inner.text)).empty()) {
      hand_on(source, target, part, std::exchange(piece, Piece::kAttachedLine));
    }
    hand_on(source, target, inner, piece);
    return true;
  }
  Buffer<char> decoded;
  inner.text = decode_syslog_escapes(inner, decoded, recorder_.interrupt());
  hand_on(source, target, inner, decoded.empty() ? Piece::kLine : Piece::kText);
  return true;
}

// journalctl and CloudWatch put their envelope only before the first line of a message.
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
  const size_t width = source.last_envelope_width;
  if (width <= line.text.size() && line.text.substr(0, width).find_first_not_of(' ') == kNotFound) {
    inner.text.remove_prefix(width);
  }
  take_time_at_end(inner);
  target.last_period = period_;
  hand_on(source, target, inner, Piece::kAttachedLine);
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
  const JsonFramer::Framed framed = source.json.record();
  if (source.depth == 0 && (outer.partial || framed.text.size() > outer.text.size()))
    bytes_in_period_ += framed.text.size();
  // The parser writes over the text.
  char shown[kShownBytes];
  const size_t shown_size = framed.text.copy(shown, sizeof shown);
  const ExportRecord exported =
      parse_json_record(framed.json, values_, recorder_.interrupt())
          ? interpret_record(values_, source.depth == 0 ? line_field_ : inner_line_field_)
          : ExportRecord{};
  read_record(source, exported, {.number = framed.line, .origin = outer.origin, .time = outer.time},
              {shown, shown_size});
}

// `line` has what is known from around the record.
void Router::read_record(Source& source, const ExportRecord& exported, Line line, std::string_view shown) {
  const Record& record = exported.record;
  if (!line.time) recorder_.order_evidence().add_time(record.fields.time);
  if (record.fields.time) line.time = record.fields.time;
  line.origin = mixed(line.origin, exported.origin);
  switch (exported.kind) {
    case ExportRecord::kUnknown:
      return recorder_.not_understood(line.number, shown, exported.obstacle);
    case ExportRecord::kMessage:
      return recorder_.add(record, line);
    case ExportRecord::kAudit:
      return recorder_.add_audit(record.fields, record.statement, exported.audit_statement,
                                 exported.audit_substatement, line);
    default:
      break;
  }

  Source& target = inner_source(source, mixed(exported.origin, exported.stream));
  line.pid = record.fields.pid;
  line.text = record.message.text;
  line.truncated = record.message.truncated;
  line.partial = exported.partial;
  if (exported.kind == ExportRecord::kWholeMessage) {
    // Its parts may be records of their own.
    const bool needs_turning = recorder_.order().is_newest_first && record.statement.text.empty() &&
                               record.detail.text.empty() && has_own_label(line.text);
    if (!needs_turning && source.depth == 0) release_message();
    if (!needs_turning) return read_whole_message(target, exported, line);
  }
  if (exported.kind == ExportRecord::kJournalLines) {
    line.from_syslog = true;
    take_chunk_mark(line);
  }
  // A line that is older than the message before it is not that message's.
  if (!is_blank(char_at(line.text, 0))) target.message_time = line.time;
  if (!recorder_.order().is_newest_first && exported.kind != ExportRecord::kContainerLines &&
      line.time.is_before(target.message_time)) {
    target.stderr_format.end_part();
  }
  hand_on(source, target, line, Piece::kText);
}

// Some of Azure's servers leave prefix and label in the message, some only the prefix, and some neither.
void Router::read_whole_message(Source& source, const ExportRecord& exported, const Line& line) {
  Record record = exported.record;
  if (has_own_label(line.text) && source.stderr_format.read_whole(line, record)) return;
  const std::string_view own_prefix = take_unlabelled_prefix(record.message.text);
  if (const std::string_view prefix = own_prefix.empty() ? exported.prefix : own_prefix; !prefix.empty()) {
    record.fields = guess_fields(prefix);
    record.fields.sqlstate = exported.record.fields.sqlstate;
  }
  // What is left of a prefix that was not understood would hide a statement.
  if (!own_prefix.empty() && hides_statement(record.message.text))
    return recorder_.not_understood(line.number, line.text);
  recorder_.add(record, line);
}

void Router::close(Source& source, bool at_end) {
  if (with_message_ == &source) release_message();
  source.newest_first.give_up(recorder_);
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
  if (with_message_ != nullptr) with_message_->last_period = period_;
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
  if (table_ && !table_->is_confirmed()) read(input_, std::exchange(table_, nullptr)->header());
  if (table_ && table_->is_in_row()) {
    recorder_.summary().cut_short = true;
    table_->abandon();
  }
  release_message();
  close(input_, true);
  for (auto& [key, source] : sources_) close(source, true);
  sources_.clear();
}

}  // namespace rk::log
