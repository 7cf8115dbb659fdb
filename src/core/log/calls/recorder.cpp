#include "core/log/calls/recorder.h"

#include "core/log/lines/text.h"
#include "core/log/messages/wordings.h"

namespace rk::log {
namespace {

constexpr size_t kMinSetAsideBytes = size_t{16} << 20;
constexpr size_t kShownBytes = 200;
// The server's names have up to 63.
constexpr size_t kMaxNameBytes = 256;

bool has_parameters(Phase phase) { return is_any(phase, Phase::kBind, Phase::kExecute, Phase::kFetch); }

void set_name(std::string& target, std::string_view name) {
  if (name == "[unknown]" || name.size() > kMaxNameBytes) name = {};
  if (!(name.empty() && target.empty()) && target != name) target = name;
}

}  // namespace

Recorder::Recorder(size_t max_entry_bytes, bool finds_causes)
    : max_entry_bytes_(std::min(max_entry_bytes, SIZE_MAX / 8)),
      finds_causes_(finds_causes),
      queue_(std::max(kMinSetAsideBytes, 2 * max_entry_bytes_)),
      durations_(queue_),
      workers_(queue_) {}

void Recorder::set_order(Order order) {
  order_ = order;
  if (order.is_newest_first) durations_.read_newest_first();
}

Message Recorder::parse(Label::Kind label, std::string_view line) {
  constexpr size_t kMaxNoteBytes = 1024;
  ++summary_.messages;
  const Message message = parse_message(label, line);
  workers_.observe(message.kind == Message::kOther ? line : "");
  const bool may_be_note = message.kind == Message::kOther && finds_causes_ && label == Label::kLog &&
                           line.size() <= kMaxNoteBytes;
  return may_be_note && starts_wait_or_temp_file(line) ? Message{Message::kNote} : message;
}

bool Recorder::needs_detail(const Entry& entry) const {
  return entry.note == Entry::kUnread || (entry.has_extras && has_parameters(entry.phase)) ||
         (finds_causes_ && entry.failed &&
          parse_cause(bare_message(entry.text.view()), Cause::kDeadlock, Cause::kDeadlock));
}

void Recorder::add_extras(Entry& entry, const Record& record) const {
  if (needs_detail(entry)) append(entry.detail, record.detail);
  if (needs_context(entry)) append(entry.context, record.context);
}

size_t Recorder::max_line_bytes() const { return max_entry_bytes_ + 2 * kMaxHeadBytes; }

Entry* Recorder::start(const Message& message, const Fields& fields, std::string_view prefix,
                       const Line& line) {
  if (message.kind == Message::kUnknown) not_understood(line.number, line.text);
  const Timestamp time = fields.time ? fields.time : line.time;
  if (!line.time) time ? order_evidence_.add_time(time) : order_evidence_.add_untimed_statement();
  if (message.kind == Message::kStatement && message.phase == Phase::kStatement && message.duration_ms)
    order_evidence_.add_whole_call();
  const int64_t place = static_cast<int64_t>(summary_.messages) * (order_.is_newest_first ? -1 : 1);
  // An envelope's process id may be that of a supervisor, unless the server itself called syslog.
  const bool pid_from_envelope =
      line.pid != 0 && !fields.pid_is_certain && (line.sequence != 0 || fields.pid == 0);
  const int32_t pid = pid_from_envelope ? line.pid : fields.pid;
  const bool pid_is_certain = fields.pid_is_certain || (pid_from_envelope && line.sequence != 0);

  Event event = message.kind == Message::kDuration ? Event::kDuration : Event::kEndWithoutDuration;
  Entry* entry = is_any(message.kind, Message::kStatement, Message::kNote) ? &queue_.add() : nullptr;
  if (entry != nullptr) {
    entry->line = line.number;
    entry->time = time;
    entry->pid = pid;
    entry->place = place;
    entry->origin = line.origin;
    entry->query_id = fields.query_id;
    entry->phase = message.phase;
    entry->duration_ms = message.duration_ms;
    entry->ends_at_its_time = message.duration_ms.has_value();
    entry->logged_at_start =
        !message.duration_ms && message.phase <= Phase::kFetch && message.kind != Message::kNote;
    if (message.phase > Phase::kFetch) {
      entry->failed = message.phase == Phase::kError;
      entry->is_fatal = message.is_fatal;
      entry->audit_statement = message.audit_statement;
      entry->has_extras = entry->failed || (message.phase == Phase::kPlan && finds_causes_);
      if (entry->failed) entry->set_sqlstate(fields.sqlstate);
    } else if (keeps_parameters_) {
      entry->has_extras = has_parameters(message.phase);
    }
    if (entry->logged_at_start) event = Event::kStart;
    set_name(entry->database, fields.database);
    set_name(entry->user, fields.user);
    set_name(entry->application, fields.application);
    workers_.add(*entry, fields);
  }
  if (entry != nullptr && message.kind == Message::kNote) {
    entry->note = Entry::kUnread;
    entry->has_extras = true;
    entry->session = mixed(line.origin, pid);
    entry->session_is_shared = pid == 0;
    return entry;
  }
  const uint64_t names = pid != 0 ? 0 : mixed(mixed(0, fields.user), fields.database);
  durations_.add({event, entry, message.duration_ms.value_or(0), time, fields.query_id, line.origin, names,
                  place, pid, pid_is_certain},
                 prefix, *interrupt_);
  return entry;
}

void Recorder::append(BoundedText& target, Excerpt more) const {
  target.append(more.text, max_entry_bytes_, *interrupt_);
  if (more.truncated) target.mark_truncated();
}

void Recorder::add(const Record& record, const Line& line) {
  const std::string_view text = record.message.text;
  const std::string_view head = text.substr(0, 2 * kMaxHeadBytes);
  Line shown = line;
  shown.text = head.substr(0, head.find('\n'));
  const Message message = parse(record.severity, shown.text);
  if (message.kind == Message::kOther) return;
  Entry* entry = start(message, record.fields, {}, shown);
  if (entry == nullptr) return;

  append(entry->text, {text.substr(message.text_start), record.message.truncated});
  if (entry->has_extras) add_extras(*entry, record);
  if (entry->needs_statement()) {
    entry->has_part = !record.statement.text.empty();
    append(entry->part, record.statement);
  } else if (entry->phase == Phase::kStatement) {
    const std::optional<std::string_view> prepared = after_prepare_lead(record.detail.text);
    entry->has_part = prepared.has_value();
    append(entry->part, {prepared.value_or(""), record.detail.truncated});
  }
  queue_.release(*entry, Entry::kText);
}

void Recorder::add_audit(const Fields& fields, Excerpt statement, uint64_t statement_id,
                         uint64_t substatement_id, const Line& line) {
  ++summary_.messages;
  Entry& entry = *start({.kind = Message::kStatement, .phase = Phase::kAudit}, fields, {}, line);
  entry.audit_statement = statement_id;
  entry.audit_substatement = substatement_id;
  entry.has_part = true;
  append(entry.part, statement);
  queue_.release(entry, Entry::kText);
}

void Recorder::not_understood(uint64_t line, std::string_view text, Obstacle obstacle) {
  if (summary_.obstacle == Obstacle::kNone) summary_.obstacle = obstacle;
  if (summary_.unknown_lines++ != 0 && summary_.first_unknown_line <= line) return;
  BoundedText shown;
  text = text.substr(0, kShownBytes + 1);
  shown.append(text.substr(0, text.find('\n')), kShownBytes, *interrupt_);
  summary_.first_unknown_line = line;
  summary_.first_unknown_text = shown.view();
}

}  // namespace rk::log
