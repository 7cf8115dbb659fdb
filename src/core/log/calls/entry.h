#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/log/lines/line.h"
#include "core/log/lines/timestamp.h"
#include "core/log/messages/message.h"

namespace rk::log {

// What rk_log_entry in the C header says, and what it takes to get there. Empty and zero mean "not given".
struct EntryFacts {
  // What an entry can wait for.
  enum Hold : uint8_t { kText = 1, kPart = 2, kDuration = 4 };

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

  uint64_t ordinal = 0;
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

struct Entry : EntryFacts {
  std::string database;
  std::string user;
  std::string application;
  BoundedText text;  // The message after its lead.
  BoundedText part;  // The statement of an error, or the text that an EXECUTE runs.

  size_t bytes() const {
    return sizeof(Entry) + text.capacity() + part.capacity() + database.size() + user.size() +
           application.size();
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
