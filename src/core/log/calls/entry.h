#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/log/lines/line.h"
#include "core/log/lines/timestamp.h"
#include "core/log/messages/message.h"

namespace rk::log {

// What the log proves of a statement's text. The values are those of rk_log_validity in the C header.
enum class Validity : uint8_t { kMayNotParse, kParses, kHeldUp, kLikelyValid, kValid };

// What rk_log_entry in the C header says, and what it takes to get there. Empty and zero mean "not given".
struct EntryFacts {
  // What an entry can wait for.
  enum Hold : uint8_t { kText = 1, kPart = 2, kDuration = 4, kWorkersExit = 8 };

  // What an entry tells of its query, if not that it was sent. Only with Options::find_causes.
  enum Note : uint8_t {
    kNoNote,
    kLockWait,
    kTempFiles,
    kLoneFatal,  // These two have no query.
    kLoneError,
    kUnread,  // A message about a lock or a temporary file. It becomes part of a note on that.
  };

  uint64_t line = 0;
  Timestamp time{};
  int32_t pid = 0;
  int64_t query_id = 0;
  Phase phase = Phase::kStatement;
  std::optional<double> duration_ms{};
  char sqlstate[6] = {};
  std::string_view query{};  // Into `text` or `part`, once the entry is complete.
  bool failed = false;
  bool syntax_error = false;
  bool truncated = false;
  bool is_call = true;
  bool is_from_worker = false;
  bool ends_at_its_time = false;

  // Else the members up to temp_bytes are as in a blank one, and so is all after an Entry's `part`.
  bool has_extras = false;
  Note note = kNoNote;
  Validity validity = Validity::kValid;
  bool is_fatal = false;
  bool is_cursor_fetch = false;  // Its time is given to the cursor's query.
  double repeated_ms = 0;
  std::optional<double> waited_ms{};  // Nothing for a deadlock that is known only from its error.
  uint64_t temp_files = 0;
  uint64_t temp_bytes = 0;

  // Of its message, and of its `duration:` line or 0. They grow with the time of writing.
  int64_t place = 0;
  int64_t end_place = 0;
  uint64_t ordinal = 0;
  // Among several logs: the serial numbers of the first and the last entry that it was made of.
  uint64_t first_serial = 0;
  uint64_t last_serial = 0;
  uint64_t origin = 0;
  uint64_t session = 0;
  bool session_is_shared = false;  // The log does not tell this session from others.
  bool logged_at_start = false;
  bool has_part = false;
  bool lost = false;  // Part of its text never came.
  uint64_t audit_statement = 0;
  uint64_t audit_substatement = 0;
  uint64_t audit_object = 0;  // A hash of what else the record says before its statement.

  uint8_t holds = 0;
  bool set_aside = false;
  size_t counted_bytes = 0;
};

// The last statement of a session that held a lock.
struct Blocker {
  std::string query;
  std::optional<bool> is_idle;  // In its transaction.
  double ms = 0;                // Its part of the wait.
};

struct Entry : EntryFacts {
  std::string database;
  std::string user;
  std::string application;
  BoundedText text;  // The message after its lead.
  BoundedText part;  // The statement of an error, or the text that an EXECUTE runs.
  BoundedText error;
  BoundedText detail;   // Of a lock wait, a deadlock, a bind or an execute. For a FETCH, its cursor's query.
  BoundedText context;  // Of a plan or an error.
  std::vector<Blocker> blockers;

  size_t bytes() const {
    return sizeof(Entry) + text.capacity() + part.capacity() +
           (has_extras ? error.capacity() + detail.capacity() + context.capacity() : 0) + database.size() +
           user.size() + application.size();
  }

  bool is_lone() const { return note == kLoneFatal || note == kLoneError; }
  bool needs_statement() const { return failed || note == kUnread; }

  // What the client sent, where an EXECUTE has been given its prepared text.
  std::string_view sent_text() const {
    return phase == Phase::kStatement && !needs_statement() ? text.view() : query;
  }

  void set_query(std::string_view copied, Interrupt& interrupt) {
    part.clear();
    part.append(copied, SIZE_MAX, interrupt);
    query = part.view();
  }

  // A further result for the same session and time.
  std::unique_ptr<Entry> companion() const {
    auto other = std::make_unique<Entry>();
    other->line = line;
    other->time = time;
    other->pid = pid;
    other->place = place;
    other->first_serial = first_serial;
    other->last_serial = last_serial;
    other->origin = origin;
    other->session = session;
    other->is_call = false;
    other->has_extras = true;
    other->database = database;
    other->user = user;
    other->application = application;
    return other;
  }

  void set_sqlstate(std::string_view code) {
    if (code.size() == 5 && code != "00000" &&
        code.find_first_not_of("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ") == code.npos) {
      code.copy(sqlstate, 5);
    }
  }
};

using EntryPointer = std::unique_ptr<Entry>;

}  // namespace rk::log
