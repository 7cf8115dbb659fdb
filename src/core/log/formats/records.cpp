#include "core/log/formats/records.h"

#include "core/log/envelopes/envelopes.h"

namespace rk::log {
namespace {

constexpr size_t kShownBytes = 256;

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

bool take_record(Recorder& recorder, const ExportRecord& exported, Line& line, std::string_view shown) {
  const Record& record = exported.record;
  if (!line.time) recorder.order_evidence().add_time(record.fields.time);
  if (record.fields.time) line.time = record.fields.time;
  // A host alone gives the same origin as in a syslog header.
  if (exported.origin != 0)
    line.origin = line.origin != 0 ? mixed(line.origin, exported.origin) : exported.origin;
  line.from_record = true;
  switch (exported.kind) {
    case ExportRecord::kUnknown:
      recorder.not_understood(line.number, shown, exported.obstacle);
      return false;
    case ExportRecord::kMessage:
      recorder.add(record, line);
      return false;
    case ExportRecord::kAudit:
      recorder.add_audit(record.fields, record.statement, exported.audit_statement,
                         exported.audit_substatement, line);
      return false;
    default:
      break;
  }
  line.pid = record.fields.pid;
  line.text = record.message.text;
  line.truncated = record.message.truncated;
  line.partial = exported.partial;
  if (exported.kind == ExportRecord::kJournalLines) {
    line.from_syslog = true;
    take_chunk_mark(line);
  }
  return true;
}

// Newest first, its parts may be records of their own, which have come before it.
bool is_whole_message(const Recorder& recorder, const ExportRecord& exported) {
  const Record& record = exported.record;
  return exported.kind == ExportRecord::kWholeMessage &&
         !(recorder.order().is_newest_first && record.statement.text.empty() && record.detail.text.empty() &&
           has_own_label(record.message.text));
}

// Some of Azure's servers leave prefix and label in the message, some only the prefix, and some neither.
void read_whole_message(Recorder& recorder, StderrFormat& format, const ExportRecord& exported,
                        const Line& line) {
  Record record = exported.record;
  if (has_own_label(line.text) && format.read_whole(line, record)) return;
  const std::string_view own_prefix = take_unlabelled_prefix(record.message.text);
  if (const std::string_view prefix = own_prefix.empty() ? exported.prefix : own_prefix; !prefix.empty()) {
    record.fields = guess_fields(prefix);
    record.fields.sqlstate = exported.record.fields.sqlstate;
  }
  // What is left of a prefix that was not understood would hide a statement.
  if (!own_prefix.empty() && hides_statement(record.message.text))
    return recorder.not_understood(line.number, line.text);
  recorder.add(record, line);
}

}  // namespace rk::log
