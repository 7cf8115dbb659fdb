// The labels and messages in which the server logs statements, in all its languages.
//
//   2026-03-01 10:00:00 UTC [71] LOG:  duration: 0.045 ms  bind <unnamed>: SELECT $1
//   `------- prefix ------------'`label`------------- lead --------------'`- query -'
//
// Two spaces may have become one, and a space at the end of a line may be gone. All of this takes constant
// time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace rk::log {

// The values are those of rk_log_phase in the C header.
enum class Phase : uint8_t { kStatement, kParse, kBind, kExecute, kFetch, kError, kPlan, kAudit };

struct Label {
  enum Kind : uint8_t {
    // These start a message.
    kLog,
    kFailure,
    kFatal,
    kNotice,
    // These start a further part of one.
    kDetail,
    kStatement,
    kLocation,
    kContext,
    kOtherPart,
  };

  Kind kind;
  size_t start;
  size_t end;  // Where the text after it starts.

  bool starts_message() const { return kind <= kNotice; }
};

inline bool is_failure(Label::Kind kind) { return kind == Label::kFailure || kind == Label::kFatal; }

// The first label that ends after `from`. Only the first of a line counts, so nothing that a statement or an
// error quotes can pass for a message.
std::optional<Label> find_label(std::string_view line, size_t from = 0);

// For the severity in a csvlog or jsonlog.
Label::Kind kind_of_severity(std::string_view severity);

struct Message {
  enum Kind : uint8_t {
    kOther,
    kStatement,     // Gives an entry, of any phase.
    kDuration,      // Of whatever its session did last.
    kFunctionCall,  // Through the fast path. It has a duration, but is no statement.
    kUnknown,       // Starts with a duration, but goes on in no known way.
    kNote,          // Tells of a lock wait or a temporary file. Only a Recorder finds these.
  };

  Kind kind = kOther;
  Phase phase = Phase::kStatement;
  std::optional<double> duration_ms{};
  size_t text_start = 0;  // Of the query, the plan, the audit record or the error's text.
  bool is_fatal = false;
  uint64_t audit_statement = 0;  // 0 for a statement within a function.
};

// Without the SQLSTATE or the place in the source code that can stand before a message.
std::string_view without_message_code(std::string_view text);

// Takes the first line of a message, without its label and line end.
Message parse_message(Label::Kind label, std::string_view line);

// For a detail `prepare: PREPARE p AS ...`, what follows the lead.
std::optional<std::string_view> after_prepare_lead(std::string_view detail);

// Whether an error's text is the scanner's or the grammar's.
bool reads_as_syntax_error(std::string_view text);

}  // namespace rk::log
