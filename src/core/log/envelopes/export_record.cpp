#include "core/log/envelopes/export_record.h"

#include <array>

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

using enum RecordField;

struct Key {
  std::string_view name;
  RecordField field;
};

constexpr bool comes_before(std::string_view a, std::string_view b) {
  return a.size() != b.size() ? a.size() < b.size() : a < b;
}

constexpr auto kKeys = [] {
  auto keys = std::to_array<Key>({
      // jsonlog
      {"error_severity", kSeverity},
      {"message", kMessage},
      {"detail", kDetail},
      {"context", kContext},
      {"statement", kStatement},
      {"user", kUser},
      {"dbname", kDatabase},
      {"pid", kPid},
      {"application_name", kApplication},
      {"query_id", kQueryId},
      {"state_code", kSqlState},
      {"timestamp", kTime},
      {"backend_type", kBackendType},
      // The columns of a csvlog, as CloudNativePG and Supabase name them
      {"query", kQuery},
      {"user_name", kUser},
      {"database_name", kDatabase},
      {"process_id", kPid},
      {"sql_state_code", kSqlState},
      {"log_time", kTime},
      {"statement_id", kAuditId},
      {"substatement_id", kAuditSubId},
      {"logging_pod", kOrigin},
      {"msg", kLoggerMessage},
      {"event_message", kMessage},
      // Azure
      {"errorLevel", kAzureLevel},
      {"processId", kPid},
      {"sqlerrcode", kSqlState},
      {"prefix", kPrefix},
      {"resourceId", kOrigin},
      {"Message", kMessage},
      {"errorLevel_s", kAzureLevel},
      {"ErrorLevel", kAzureLevel},
      {"TimeGenerated", kTime},
      {"Statement", kStatement},
      {"Detail", kDetail},
      {"ProcessId", kPid},
      {"SqlErrorCode", kSqlState},
      {"Context", kContext},
      {"DetailLog", kDetailLog},
      {"detail_log", kDetailLog},
      {"detail_log_s", kDetailLog},
      {"detail_s", kDetail},
      {"statement_s", kStatement},
      {"processId_d", kPid},
      {"sqlerrcode_s", kSqlState},
      {"BackendType", kBackendType},
      {"TimeGenerated [UTC]", kTime},
      {"LogicalServerName", kOrigin},
      {"LogicalServerName_s", kOrigin},
      {"ResourceId", kOrigin},
      {"_ResourceId", kOrigin},
      // Cloud Logging
      {"textPayload", kPayload},
      {"database_id", kOrigin},
      {"logName", kStream},
      {"database", kDatabase},
      {"databaseSessionId", kPid},
      {"statementId", kAuditId},
      {"substatementId", kAuditSubId},
      {"chunkCount", kChunkCount},
      // CloudWatch and RDS
      {"logStreamName", kOrigin},
      {"@message", kMessage},
      {"@timestamp", kTime},
      {"LogFileData", kPayload},
      // Docker, and what collects the output of containers
      {"log", kDockerLog},
      {"stream", kStream},
      {"time", kTime},
      {"_p", kPartialTag},
      {"logtag", kPartialTag},
      {"pod_name", kOrigin},
      {"container_name", kOrigin},
      {"line", kPayload},
      {"host", kOrigin},
      {"Host", kOrigin},
      // journald
      {"MESSAGE", kJournalMessage},
      {"_PID", kWriterPid},
      {"_LINE_BREAK", kPartialTag},
      {"_HOSTNAME", kOrigin},
      {"CONTAINER_NAME", kOrigin},
      {"__REALTIME_TIMESTAMP", kTime},
      {"CONTAINER_PARTIAL_MESSAGE", kPartialTag},
  });
  std::ranges::sort(keys, comes_before, &Key::name);
  return keys;
}();

// The likeliest first.
constexpr RecordField kCarriers[] = {kDockerLog, kJournalMessage, kPayload, kMessage, kLoggerMessage};

uint64_t identity_of(const FieldValue& value) { return mixed(mixed(value.index, value.parent), value.name); }

class Interpreter {
 public:
  Interpreter(std::span<const FieldValue> values, LineField& line_field)
      : values_(values), line_field_(line_field) {
    for (const FieldValue& value : values) {
      const FieldValue*& best = chosen(value.field);
      if (best == nullptr || value.depth < best->depth) best = &value;
      // Sums, since the order of keys can vary.
      if (value.field == kOrigin) result_.origin += mixed(0, value.value.text);
      if (is_any(value.field, kStream, kWriterPid)) result_.stream += mixed(0, value.value.text);
    }
    // What stands beside the severity is the server's own.
    const FieldValue* anchor = chosen(has(kSeverity) ? kSeverity : has(kAzureLevel) ? kAzureLevel : kAuditId);
    if (anchor == nullptr) return;
    for (const RecordField field : {kUser, kDatabase, kPid}) chosen(field) = nullptr;
    for (const FieldValue& value : values) {
      const bool adds_nothing = value.value.text.empty() && has(value.field);
      if (value.object == anchor->object && !adds_nothing) chosen(value.field) = &value;
    }
  }

  ExportRecord read() {
    const bool has_severity = has(kSeverity) || has(kAzureLevel);
    if (!line_field_.chosen.empty()) {
      read_lines(chosen_carrier());
    } else if (has(kAuditId) && has(kStatement)) {
      // A statement that Cloud SQL has divided is not put together.
      if (integer_of(text(kChunkCount)) <= 1) read_message(ExportRecord::kAudit);
      result_.audit_statement = integer_of(text(kAuditId));
      result_.audit_substatement = integer_of(text(kAuditSubId));
    } else if (has_severity && has(kMessage)) {
      read_message(has(kSeverity) ? ExportRecord::kMessage : ExportRecord::kWholeMessage);
    } else {
      read_lines(find_carrier());
    }
    result_.record.fields.time = time();
    return result_;
  }

 private:
  const FieldValue*& chosen(RecordField field) { return chosen_[static_cast<size_t>(field)]; }
  bool has(RecordField field) { return chosen(field) != nullptr; }
  Excerpt excerpt(RecordField field) { return has(field) ? chosen(field)->value : Excerpt{}; }
  std::string_view text(RecordField field) { return excerpt(field).text; }

  Timestamp time() {
    constexpr size_t kLongestTime = 36;
    if (has(kTime)) return time_of(text(kTime));
    for (const FieldValue& value : values_) {
      const std::string_view text = value.value.text;
      // A line of a statement can look like a time.
      if (text.data() == result_.record.message.text.data()) continue;
      // A number can be an id, unless its name or its place at the front of a row says more.
      const bool may_be_time =
          has_time_layout(text) || value.name.starts_with("time") || &value == values_.data();
      if (const Timestamp time = may_be_time && text.size() <= kLongestTime ? time_of(text) : Timestamp{})
        return time;
    }
    return {};
  }

  const FieldValue* chosen_carrier() const {
    const auto found =
        std::ranges::find_if(values_, [&](const FieldValue& value) { return line_field_.is_chosen(value); });
    return found != values_.end() ? &*found : nullptr;
  }

  const FieldValue* usual_carrier() {
    const RecordField* field = std::ranges::find_if(kCarriers, [&](RecordField one) { return has(one); });
    return field != std::end(kCarriers) ? chosen(*field) : nullptr;
  }

  // A service can keep a line beside a part of it, or beside a copy.
  const FieldValue* find_carrier() {
    for (const FieldValue& value : values_) {
      if (line_field_.learned != 0 && identity_of(value) == line_field_.learned) return &value;
    }
    const FieldValue* longest = nullptr;
    for (const FieldValue& value : values_) {
      if ((longest == nullptr || value.value.text.size() > longest->value.text.size()) &&
          looks_like_log(value.value.text))
        longest = &value;
    }
    const FieldValue* usual = usual_carrier();
    if (longest == nullptr) return usual;
    const bool is_alone = std::ranges::all_of(values_, [&](const FieldValue& value) {
      const std::string_view head = value.value.text.substr(0, kMaxHeadBytes / 16);
      return !looks_like_log(value.value.text) ||
             longest->value.text.substr(0, kMaxHeadBytes).find(head) != kNotFound;
    });
    const bool is_usual_as_good =
        usual != nullptr && looks_like_log(usual->value.text) &&
        (!is_alone || carries_lines(longest->field) || usual->value.text == longest->value.text);
    const FieldValue* carrier = is_usual_as_good ? usual : is_alone ? longest : nullptr;
    if (carrier == nullptr) result_.obstacle = Obstacle::kSeveralLineFields;
    if (carrier != nullptr) line_field_.learned = identity_of(*carrier);
    return carrier;
  }

  void read_message(ExportRecord::Kind kind) {
    Record& record = result_.record;
    const int32_t pid = as_pid(integer_of(text(kPid)));
    result_.kind = kind;
    result_.prefix = text(kPrefix);
    record = {.fields = {Timestamp{}, pid, pid != 0, text(kDatabase), text(kUser), text(kApplication),
                         text(kSqlState), integer_of(text(kQueryId)), text(kBackendType)},
              .severity = kind_of_severity(text(has(kSeverity) ? kSeverity : kAzureLevel)),
              .message = excerpt(kMessage),
              .detail = excerpt(text(kDetailLog).empty() ? kDetail : kDetailLog),
              .statement = excerpt(has(kStatement) || has(kAzureLevel) ? kStatement : kQuery),
              .context = excerpt(kContext)};
  }

  void read_lines(const FieldValue* carrier) {
    constexpr size_t kDockerPartBytes = 16384;
    if (carrier == nullptr) {
      // Without --all, journalctl gives a long message as null.
      if (result_.obstacle == Obstacle::kNone)
        result_.obstacle = has(kWriterPid) ? Obstacle::kJournalLeftOut : Obstacle::kNoLineField;
      return;
    }
    result_.kind = carrier->field == kDockerLog        ? ExportRecord::kContainerLines
                   : carrier->field == kJournalMessage ? ExportRecord::kJournalLines
                                                       : ExportRecord::kLines;
    result_.record.message = carrier->value;
    result_.record.fields.pid = as_pid(integer_of(text(kWriterPid)));
    // Docker marks a part only by its lack of a line end, which collectors take off whole lines too.
    const std::string_view lines = carrier->value.text;
    result_.partial = has(kPartialTag)
                          ? is_any(char_at(text(kPartialTag), 0), 'P', 't') || text(kPartialTag) == "line-max"
                          : carrier->field == kDockerLog && !lines.ends_with('\n') &&
                                (is_dockers_own() || lines.size() == kDockerPartBytes);
    result_.partial &= !carrier->value.truncated;
    // journald divides a line at a round size, and strips the spaces at the end of each piece.
    result_.has_lost_space = result_.partial && text(kPartialTag) == "line-max" && lines.size() % 1024 != 0;
  }

  bool is_dockers_own() {
    constexpr long kDockerKeys = 3;
    return has(kStream) && has(kTime) && std::ranges::count_if(values_, [](const FieldValue& value) {
                                           return value.parent != "attrs";
                                         }) == kDockerKeys;
  }

  std::span<const FieldValue> values_;
  LineField& line_field_;
  std::array<const FieldValue*, static_cast<size_t>(kOther) + 1> chosen_{};
  ExportRecord result_;
};

}  // namespace

RecordField field_named(std::string_view name) {
  const auto key = std::ranges::lower_bound(kKeys, name, comes_before, &Key::name);
  return key != kKeys.end() && key->name == name ? key->field : kOther;
}

bool carries_lines(RecordField field) { return std::ranges::find(kCarriers, field) != std::end(kCarriers); }

bool looks_like_log(std::string_view text) {
  text = text.substr(0, kMaxHeadBytes);
  if (text.starts_with('\t')) return true;
  // A client's message quotes a label with one space. The server writes two, though they may have become one.
  const std::string_view line = text.substr(0, text.find('\n'));
  if (const std::optional<Label> label = find_label(line)) {
    return line.substr(0, label->end).ends_with("  ") || label->kind == Label::kStatement ||
           (label->kind == Label::kLog &&
            parse_message(label->kind, line.substr(label->end)).kind != Message::kOther);
  }
  // A jsonlog or a csvlog.
  return text.starts_with('{') ? text.find("\"error_severity\"") != kNotFound
                               : has_time_layout(text) && text.find(",LOG,00000,") != kNotFound;
}

bool LineField::is_chosen(const FieldValue& value) const {
  std::string_view path = chosen;
  if (value.name.empty() || !path.ends_with(value.name)) return false;
  if (path == value.name) return true;
  path.remove_suffix(value.name.size());
  if (!path.ends_with('.')) return false;
  path.remove_suffix(1);
  return path.substr(path.rfind('.') + 1) == value.parent;
}

ExportRecord interpret_record(std::span<const FieldValue> values, LineField& line_field) {
  return Interpreter(values, line_field).read();
}

}  // namespace rk::log
