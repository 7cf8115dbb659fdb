#include "core/log/wrappers/json_record.h"

// Its stack adds to a null pointer to find that it needs a first block, which clang's sanitizer would report.
#ifdef __clang__
#pragma clang attribute push(__attribute__((no_sanitize("pointer-overflow"))), apply_to = function)
#endif
#include <rapidjson/reader.h>
#ifdef __clang__
#pragma clang attribute pop
#endif

#include <array>
#include <cstdlib>
#include <new>

#include "core/log/lines/text.h"

namespace rk::log {
namespace {

enum Field : uint8_t {
  kSeverity,
  kAzureLevel,
  kMessage,
  kDetail,
  kStatement,
  kUser,
  kDatabase,
  kPid,
  kApplication,
  kQueryId,
  kSqlState,
  kTime,
  kPrefix,
  kAuditId,
  kAuditSubId,
  kChunkCount,
  kPayload,
  kDockerLog,
  kJournalMessage,
  kLoggerMessage,
  kPartialTag,
  kWriterPid,
  kOrigin,
  kStream,
  kFieldCount
};

struct Key {
  std::string_view name;
  Field field;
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
      {"statement", kStatement},
      {"user", kUser},
      {"dbname", kDatabase},
      {"pid", kPid},
      {"application_name", kApplication},
      {"query_id", kQueryId},
      {"state_code", kSqlState},
      {"timestamp", kTime},
      // The columns of a csvlog, as CloudNativePG and Supabase name them
      {"query", kStatement},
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
      // journald
      {"MESSAGE", kJournalMessage},
      {"_PID", kWriterPid},
      {"_HOSTNAME", kOrigin},
      {"CONTAINER_NAME", kOrigin},
      {"__REALTIME_TIMESTAMP", kTime},
      {"CONTAINER_PARTIAL_MESSAGE", kPartialTag},
  });
  std::ranges::sort(keys, comes_before, &Key::name);
  return keys;
}();

Field field_of(std::string_view name) {
  const auto key = std::ranges::lower_bound(kKeys, name, comes_before, &Key::name);
  return key != kKeys.end() && key->name == name ? key->field : kFieldCount;
}

// RapidJSON's own allocator does not check for a failure.
struct CheckedAllocator {
  [[maybe_unused]] static constexpr bool kNeedFree = true;

  static void* Realloc(void* block, size_t /*old_size*/, size_t size) {
    void* grown = std::realloc(block, size + 1);
    if (grown == nullptr) throw std::bad_alloc();
    return grown;
  }
  static void Free(void* block) { std::free(block); }
};

// Decodes strings in place, as rapidjson::InsituStringStream does, but can be interrupted.
class InPlaceStream {
 public:
  using Ch = char;

  InPlaceStream(char* text, Interrupt& interrupt) : start_(text), read_(text), interrupt_(&interrupt) {}

  char Peek() const { return *read_; }
  char Take() {
    if (reinterpret_cast<uintptr_t>(read_) % Interrupt::kUnitsPerPoll == 0) [[unlikely]] {
      interrupt_->poll();
    }
    return *read_++;
  }
  size_t Tell() const { return read_ - start_; }
  char* PutBegin() { return write_ = read_; }
  void Put(char c) { *write_++ = c; }
  size_t PutEnd(const char* begin) const { return write_ - begin; }
  void Flush() {}

 private:
  char* start_;
  char* read_;
  char* write_ = nullptr;
  Interrupt* interrupt_;
};

}  // namespace
}  // namespace rk::log

// The parser finds the start of a number in the original of a stream that it has copied.
template <>
struct rapidjson::StreamTraits<rk::log::InPlaceStream> {
  static constexpr int copyOptimization = 1;
};

namespace rk::log {
namespace {

struct Value {
  Field field;
  std::string_view text;
  size_t depth;
  size_t object;  // Its number in the record.
};

class Collector : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Collector> {
 public:
  bool Default() {
    field_ = kFieldCount;
    return true;
  }

  bool Key(const char* name, size_t size, bool /*copy*/) {
    field_ = field_of({name, size});
    key_end_ = const_cast<char*>(name) + size;
    top_keys_ += depth_ == 1 && std::string_view(name, size) != "attrs";
    return true;
  }

  bool String(const char* text, size_t size, bool /*copy*/) {
    if (depth_ == 0) field_ = kPayload;
    if (field_ != kFieldCount && count_ < values_.size())
      values_[count_++] = {field_, {text, size}, depth_, objects_[depth_]};
    return Default();
  }

  // journald writes a message that is not UTF-8 as an array of bytes. They take less room than their numbers.
  bool RawNumber(const char* text, size_t size, bool copy) {
    if (bytes_end_ == nullptr) return String(text, size, copy);
    const char byte = static_cast<char>(integer_of({text, size}));
    *bytes_end_++ = byte;
    return true;
  }

  bool StartArray() {
    bytes_end_ = field_ == kJournalMessage ? key_end_ : nullptr;
    return Default();
  }

  bool EndArray(size_t /*count*/) {
    if (bytes_end_ == nullptr) return Default();
    field_ = kJournalMessage;
    const size_t size = bytes_end_ - key_end_;
    bytes_end_ = nullptr;
    return String(key_end_, size, false);
  }

  bool StartObject() {
    if (bytes_end_ != nullptr || ++depth_ == objects_.size()) return false;
    objects_[depth_] = ++object_count_;
    return Default();
  }

  bool EndObject(size_t /*count*/) {
    --depth_;
    return Default();
  }

  std::span<const Value> values() const { return {values_.data(), count_}; }
  size_t top_keys() const { return top_keys_; }

 private:
  std::array<Value, 96> values_;
  size_t count_ = 0;
  std::array<size_t, 66> objects_{};
  size_t depth_ = 0;
  size_t object_count_ = 0;
  size_t top_keys_ = 0;
  Field field_ = kFieldCount;
  char* key_end_ = nullptr;
  char* bytes_end_ = nullptr;
};

class Interpreter {
 public:
  Interpreter(const JsonText& json, const Collector& collector)
      : json_(json), top_keys_(collector.top_keys()) {
    const auto prefer = [&](const Value& value, bool is_better) {
      if (chosen_[value.field] == nullptr || is_better) chosen_[value.field] = &value;
    };
    for (const Value& value : collector.values()) {
      prefer(value, has(value.field) && value.depth < chosen_[value.field]->depth);
      // Sums, since the order of keys can vary.
      if (value.field == kOrigin) result_.origin += mixed(0, value.text);
      if (is_any(value.field, kStream, kWriterPid)) result_.stream += mixed(0, value.text);
    }
    // What stands beside the severity is the server's own.
    const Value* anchor = chosen_[has(kSeverity) ? kSeverity : has(kAzureLevel) ? kAzureLevel : kAuditId];
    if (anchor == nullptr) return;
    for (const Field field : {kUser, kDatabase, kPid}) chosen_[field] = nullptr;
    for (const Value& value : collector.values()) {
      if (value.object == anchor->object) prefer(value, true);
    }
  }

  JsonRecord read() {
    Record& record = result_.record;
    record.fields.time = time_of(text(kTime));
    if (has(kAuditId) && has(kStatement)) {
      // A statement that Cloud SQL has divided is not put together.
      if (integer_of(text(kChunkCount)) <= 1) read_message(JsonRecord::kAudit);
      result_.audit_statement = integer_of(text(kAuditId));
      result_.audit_substatement = integer_of(text(kAuditSubId));
    } else if (has(kSeverity) || has(kAzureLevel)) {
      if (has(kMessage)) read_message(has(kSeverity) ? JsonRecord::kMessage : JsonRecord::kWholeMessage);
    } else {
      read_lines();
    }
    return result_;
  }

 private:
  bool has(Field field) const { return chosen_[field] != nullptr; }
  std::string_view text(Field field) const { return has(field) ? chosen_[field]->text : std::string_view(); }

  Excerpt excerpt(Field field) const {
    if (!has(field)) return {};
    const size_t start = text(field).data() - json_.bytes.data();
    return {text(field), std::ranges::binary_search(json_.cut_strings, start)};
  }

  void read_message(JsonRecord::Kind kind) {
    Record& record = result_.record;
    const int32_t pid = as_pid(integer_of(text(kPid)));
    result_.kind = kind;
    result_.prefix = text(kPrefix);
    record = {.fields = {record.fields.time, pid, pid != 0, text(kDatabase), text(kUser), text(kApplication),
                         text(kSqlState), integer_of(text(kQueryId))},
              .severity = kind_of_severity(text(has(kSeverity) ? kSeverity : kAzureLevel)),
              .message = excerpt(kMessage),
              .detail = excerpt(kDetail),
              .statement = excerpt(kStatement)};
  }

  void read_lines() {
    constexpr size_t kDockerKeys = 3;
    constexpr size_t kDockerPartBytes = 16384;
    constexpr Field kCarriers[] = {kDockerLog, kJournalMessage, kPayload, kMessage, kLoggerMessage};
    const Field* carrier = std::ranges::find_if(kCarriers, [&](Field field) { return has(field); });
    if (carrier == std::end(kCarriers)) return;
    result_.kind = *carrier == kDockerLog        ? JsonRecord::kContainerLines
                   : *carrier == kJournalMessage ? JsonRecord::kJournalLines
                                                 : JsonRecord::kLines;
    result_.record.message = excerpt(*carrier);
    result_.record.fields.pid = as_pid(integer_of(text(kWriterPid)));
    // Docker marks a part only by its lack of a line end, which collectors take off whole lines too.
    const std::string_view lines = text(*carrier);
    const bool is_dockers_own = top_keys_ == kDockerKeys && has(kStream) && has(kTime);
    result_.partial = has(kPartialTag) ? is_any(char_at(text(kPartialTag), 0), 'P', 't')
                                       : *carrier == kDockerLog && !lines.ends_with('\n') &&
                                             (is_dockers_own || lines.size() == kDockerPartBytes);
    result_.partial &= !result_.record.message.truncated;
  }

  const JsonText& json_;
  size_t top_keys_;
  std::array<const Value*, kFieldCount> chosen_{};
  JsonRecord result_;
};

}  // namespace

JsonRecord parse_json_record(const JsonText& json, Interrupt& interrupt) {
  constexpr unsigned kFlags =
      rapidjson::kParseInsituFlag | rapidjson::kParseIterativeFlag | rapidjson::kParseNumbersAsStringsFlag;
  CheckedAllocator allocator;
  rapidjson::GenericReader<rapidjson::UTF8<>, rapidjson::UTF8<>, CheckedAllocator> reader(&allocator);
  InPlaceStream stream(json.bytes.data(), interrupt);
  Collector collector;
  if (reader.Parse<kFlags>(stream, collector).IsError()) return {};
  return Interpreter(json, collector).read();
}

}  // namespace rk::log
