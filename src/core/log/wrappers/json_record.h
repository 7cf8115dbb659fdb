// Picks out of one JSON record what a jsonlog, or a service that carries logs, has put there. Services nest
// each other's records, so a key counts at any depth, and the outermost wins.
#pragma once

#include <cstdint>

#include "core/log/calls/recorder.h"
#include "core/log/wrappers/json_framer.h"

namespace rk::log {

struct JsonRecord {
  enum Kind : uint8_t {
    kUnknown,
    kMessage,         // Taken apart, as in a jsonlog.
    kAudit,           // Likewise. The query is in record.statement.
    kWholeMessage,    // Azure's: with its prefix and label, but no tabs, and with its parts beside it.
    kLines,           // Text that the server, or a further wrapper, wrote.
    kContainerLines,  // The same from Docker, which keeps the order of lines but divides long ones.
    kJournalLines,
  };

  Kind kind = kUnknown;
  Record record{};  // For lines, the text is in `message`, and the writer's process id in `fields`.
  std::string_view prefix{};
  bool partial = false;
  uint64_t origin = 0;
  uint64_t stream = 0;
  uint64_t audit_statement = 0;
  uint64_t audit_substatement = 0;
};

// The result points into `json`. Uses no recursion.
JsonRecord parse_json_record(const JsonText& json, Interrupt& interrupt);

}  // namespace rk::log
