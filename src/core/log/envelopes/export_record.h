// Picks out of one record of JSON or CSV what a jsonlog, or a service that carries logs, has put there.
// Services nest each other's records, so a name counts at any depth, and the outermost wins. The field that
// holds the server's line can have any name: it is found by what it holds.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "core/log/calls/recorder.h"

namespace rk::log {

enum class RecordField : uint8_t {
  kSeverity,
  kAzureLevel,
  kMessage,
  kDetail,
  kContext,
  kDetailLog,  // What the server writes to its log in place of the detail.
  kStatement,
  kQuery,  // The statement, but in Azure's records a query within a function.
  kUser,
  kDatabase,
  kPid,
  kApplication,
  kQueryId,
  kBackendType,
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
  kOther
};

RecordField field_named(std::string_view name);

// Whether a field of this kind usually holds the server's line.
bool carries_lines(RecordField field);

// Whether a text is, or starts with, a line of the server's or a further line of one of its messages.
bool looks_like_log(std::string_view text);

struct FieldValue {
  RecordField field;
  std::string_view name;
  std::string_view parent;  // The name of the object around it.
  Excerpt value;
  size_t depth = 1;
  size_t object = 0;  // Its number in the record.
  size_t index = 0;   // In an array.
};

struct ExportRecord {
  enum Kind : uint8_t {
    kUnknown,
    kMessage,         // Taken apart, as in a jsonlog.
    kAudit,           // Likewise. The query is in record.statement.
    kWholeMessage,    // Azure's: with its prefix and label, but no tabs, and with its parts beside it.
    kLines,           // Text that the server, or a further envelope, wrote.
    kContainerLines,  // The same from Docker, which keeps the order of lines but divides long ones.
    kJournalLines,
  };

  Kind kind = kUnknown;
  Obstacle obstacle = Obstacle::kNone;
  Record record{};  // For lines, the text is in `message`, and the writer's process id in `fields`.
  std::string_view prefix{};
  bool partial = false;
  bool has_lost_space = false;  // At the end of a partial line.
  uint64_t origin = 0;
  uint64_t stream = 0;
  uint64_t audit_statement = 0;
  uint64_t audit_substatement = 0;
};

// Which field of an input's records holds the server's line.
struct LineField {
  std::string chosen;  // By the user: `name` or `parent.name`.
  // Else the last that was seen to. A message's further lines have nothing to know them by.
  uint64_t learned = 0;

  bool is_chosen(const FieldValue& value) const;
};

// The result points into the values' texts.
ExportRecord interpret_record(std::span<const FieldValue> values, LineField& line_field);

}  // namespace rk::log
