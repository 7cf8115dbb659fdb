// What a log tells of one interval, kept as it came. Counting it takes only what its reader asks for, which
// for most reports is little.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "core/stats/period/period.h"

namespace rk::cli {

struct LogEvent {
  enum Kind : uint8_t { kCall, kWait, kBlames, kFiles };

  uint64_t fingerprint;  // Of the shape that ran, waited or spilled.
  int64_t time;          // At which it counts.
  int64_t start;         // From here to `end` it ran or waited.
  int64_t end;
  int64_t amount;    // A call's microseconds, or the bytes of files.
  uint64_t blocker;  // For kBlames.
  Kind kind;
  bool is_call = false;
  bool has_failed = false;
  bool is_latency = false;
  std::array<char, 6> sqlstate{};
  uint32_t senders = 0;
};

struct SourceLabel {
  std::string text;
  uint64_t hash;
};

// The sources of a call, by its `senders`. The first is empty.
using SenderLists = std::vector<std::vector<SourceLabel>>;

class LogEvents {
 public:
  LogEvents(int64_t start, int64_t end) : start_(start), end_(end) {}

  // Of one that reaches beyond the interval, only the part inside counts. Gives the bytes that it takes.
  size_t add(const LogEvent& event);
  size_t bytes() const {
    return plain_.capacity() * sizeof(PlainCall) + others_.capacity() * sizeof(LogEvent);
  }
  void shrink_to_fit();

  void add_to(stats::Period& sum, const stats::Parts& parts, const SenderLists& senders) const;

 private:
  // One that succeeded, and ran within the interval.
  struct PlainCall {
    uint64_t fingerprint;
    uint32_t microseconds;
    uint32_t senders;
  };

  void add_wait(stats::Period& sum, const stats::Parts& parts, const LogEvent& wait) const;

  int64_t start_;
  int64_t end_;
  std::vector<PlainCall> plain_;
  std::vector<LogEvent> others_;
};

}  // namespace rk::cli
