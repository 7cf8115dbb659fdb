#include "core/log/formats/router.h"

#include <utility>

#include "core/log/formats/records.h"
#include "core/log/lines/text.h"
#include "core/sql/lex/lexer.h"

namespace rk::log {
namespace {

// Bounds the recursion.
constexpr int kMaxEnvelopes = 6;

constexpr size_t kShownBytes = 256;

Line without_text(Line line) {
  line.text = {};
  return line;
}

}  // namespace

Router::Router(Recorder& recorder, const Settings& settings)
    : recorder_(recorder),
      hints_{settings.pattern != nullptr, settings.pattern != nullptr && settings.pattern->has_text('|'),
             settings.written_by},
      line_field_{std::string(settings.line_field)},
      export_(recorder, line_field_, hints_),
      sources_(recorder, settings.pattern, line_field_) {}

void Router::read(Line& line) {
  Source& input = sources_.input();
  // Files that were joined have marks on later lines too. Within a CSV field, marks and colors are the
  // client's.
  if (!is_in_line_ && !input.is_in_csv_record() && !export_.is_in_row()) {
    skip(line.text, sql::kByteOrderMark);
    if (line.text.starts_with('\x1b')) line.text = without_colors(line.text);
  }
  export_.is_ruled_out() ? read(input, line) : read_export(line);
  is_in_line_ = line.partial;
  // A long line counts once it is whole, so that its source is not closed while waiting for it.
  if (!line.partial) sources_.count_bytes(line.text.size() + 1);
  if (sources_.has_period_ended()) {
    if (with_message_ != nullptr) sources_.keep_open(*with_message_);
    sources_.close_idle([&](const Source& closing) {
      if (with_message_ == &closing) release_message();
    });
  }
}

void Router::read_export(const Line& line) {
  const ExportFile::Step step = export_.read(line);
  if (step == ExportFile::kRow) {
    const Table& table = export_.table();
    read_record(sources_.input(), interpret_record(table.values(), line_field_), {.number = table.row_line()},
                table.row_start());
  } else if (step == ExportFile::kNoExport) {
    read_opening_lines();
    read(sources_.input(), line);
  }
}

void Router::read_opening_lines() {
  for (auto& [line, text] : export_.take_opening_lines()) {
    line.text = text;
    read(sources_.input(), line);
  }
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
  if (source.depth == 0) sources_.count_bytes(whole.text.size());
  source.gathered.clear();
}

// JSON and CSV are read in parts as they come, since one line of them can be the whole input.
bool Router::read_structured(Source& source, const Line& line) {
  if (source.is_in_csv_record()) {
    source.csv->read(line);
    return true;
  }
  if (source.json.takes(line)) return read_json(source, line);

  const bool in_part = source.stderr_format.is_in_part();
  const bool may_go_on = line.chunk > 1 || (line.enclosed && in_part) ||
                         (line.text.starts_with(' ') && (in_part || source.last_inner != 0));
  if (may_go_on || (line.partial && line.text.size() < kMaxHeadBytes)) return false;
  if (JsonFramer::starts_json(line.text)) return source.depth < kMaxEnvelopes && read_json(source, line);
  if (!CsvFormat::starts_record(line.text))
    return source.csv && !line.partial && !in_part && is_empty_row(line.text);
  source.stderr_format.end_part();
  source.last_inner = 0;
  if (!source.csv) source.csv = std::make_unique<CsvFormat>(recorder_);
  source.csv->read(line);
  return true;
}

void Router::read_whole_line(Source& source, const Line& line) {
  if (source.depth == 0 && no_break_spaces_.are_spaces(line)) [[unlikely]]
    return read_clean_line(source, no_break_spaces_.with_plain_spaces(line, recorder_.interrupt()));
  read_clean_line(source, line);
}

void Router::read_clean_line(Source& source, const Line& line) {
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
  hand_on(source, sources_.inner(source, 0), line,
          goes_on && !recorder_.order().has_reversed_lines ? Piece::kAttachedLine : Piece::kLine);
}

bool Router::read_wrapped(Source& source, const Line& line) {
  Line inner = line;
  const std::optional<uint64_t> stream = unwrap(inner, hints_);
  if (!stream) return false;
  if (!line.time) recorder_.order_evidence().add_time(inner.time);
  hints_.has_bare_chunks |= inner.chunk == 1 && line.text.starts_with('[');
  source.stderr_format.end_part();
  Source& target = sources_.inner(source, *stream);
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
  Source* target = sources_.find(source.last_inner);
  if (target == nullptr) return false;
  if (!target->is_in_csv_record() && !line.text.empty() && !is_blank(line.text[0])) return false;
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
  sources_.keep_open(*target);
  hand_on(source, *target, inner, Piece::kAttachedLine);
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
    sources_.count_bytes(framed.text.size());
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
  if (!take_record(recorder_, exported, line, shown)) return;
  Source& target = sources_.inner(source, mixed(exported.origin, exported.stream));
  if (is_whole_message(recorder_, exported)) {
    if (source.depth == 0) release_message();
    return read_whole_message(recorder_, target.stderr_format, exported, line);
  }
  // A line that is older than the message before it is not that message's.
  if (!is_blank(char_at(line.text, 0))) target.message_time = line.time;
  if (!recorder_.order().is_newest_first && exported.kind != ExportRecord::kContainerLines &&
      line.time.is_before(target.message_time)) {
    target.stderr_format.end_part();
  }
  hand_on(source, target, line, Piece::kText);
  if (exported.has_lost_space) {
    line.text = " ";
    hand_on(source, target, line, Piece::kAttachedLine);
  }
}

void Router::finish() {
  export_.finish();
  read_opening_lines();
  release_message();
  sources_.finish();
}

}  // namespace rk::log
