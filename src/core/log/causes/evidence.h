// What a session was doing at the moment of a message, judged by its entries before and after that.
#pragma once

#include <optional>

#include "core/log/calls/entry.h"
#include "core/log/causes/sessions.h"

namespace rk::log {

struct Moment {
  Timestamp time{};
  int64_t place = 0;
};

// Whether something that ended at `end` after `ms`, and was logged after the moment, had begun by then.
// Nothing if the log's times are too coarse to tell.
std::optional<bool> had_begun(Moment moment, const Timestamp& end, double ms);

struct HolderEvidence {
  const LastStatement* last;  // Either may be null.
  const Entry* next;
  bool was_released;
  bool logs_quick_statements;
};

// For a session that held a lock at the moment. Nothing if the log does not tell.
std::optional<Blocker> blocker_at(Moment moment, const HolderEvidence& holder);

// The extended protocol keeps a query's temporary files until the session's next message, and an error until
// after it is logged. So the server logs
// them with no statement, or with the next one. Gives the query that they belong to, or an empty text.
std::string_view owner_of_files(const Entry& note, std::string_view last_executed,
                                const Timestamp& executed_at, const Entry* next);

}  // namespace rk::log
