// One statement of a client's, from when its shape is known until it is counted.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/stats/session/limits.h"
#include "core/stats/session/sources.h"

namespace rk::stats {

enum class Role : uint8_t {
  kQuery,             // Or DML. Its analysis has checked its names.
  kLimitableCommand,  // CALL and DECLARE.
  kCommand,
  kFetch,  // Its time goes to its cursor's query, and it is a call of that only if it fails.
  kBegin,
  kEnd,
  kEndAndChain,
  kSavepoint,
};

constexpr bool can_be_limited(Role role) { return role <= Role::kLimitableCommand; }
constexpr bool controls_transaction(Role role) { return role >= Role::kBegin; }

// What a call has used.
struct Usage {
  void add(const Usage& more) {
    time += more.time;
    blocks_read += more.blocks_read;
    temp_bytes += more.temp_bytes;
  }

  Time time = 0;
  int64_t blocks_read = 0;
  int64_t temp_bytes = 0;
};

struct Call {
  // What each call starts afresh. The names are large, and mostly stay from the call before.
  struct Head {
    uint64_t fingerprint = kNoFingerprint;
    Role role = Role::kCommand;
    bool is_counted = true;  // Otherwise only its error is: it is the end of an idle session.
    bool is_timed = true;
    bool starts_plan = false;
    bool has_schema = false;
    char sqlstate[6] = {};  // Empty unless it failed.
    uint64_t plan = 0;
    Time portal = 0;  // When the portal that it runs in was made, which tells it from others.
    Time end = 0;
    int64_t rows = 0;
    int64_t rows_sent = 0;
    Usage usage{};
  };

  bool has_failed() const { return head.sqlstate[0] != '\0'; }

  template <class Visit>
  void each_source(Visit visit) const {
    visit(user);
    visit(application);
    for (const Source& tag : tags.sources()) visit(tag);
    if (head.has_schema) visit(schema);
  }

  Head head;
  Source user;
  Source application;
  Source schema;
  Tags tags;
};

}  // namespace rk::stats
