// Turns what a log tells into periods. Events wait in a list, so that a call costs little, and so that the
// intervals are known for most of them before they are counted.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "cli/report/totals.h"

namespace rk::cli {

class LogPeriods {
 public:
  struct Event {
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
    uint8_t sources = 0;
    std::array<char, 6> sqlstate{};
  };

  // Unless it `keeps_all`, it may leave out shapes that are too slight for a finding.
  LogPeriods(Totals& totals, bool keeps_all) : totals_(totals), keeps_all_(keeps_all) {}

  // These go with the next event.
  void add_source(Sources::Id source);
  void add(Event event);
  void finish();

 private:
  class Counter;

  void choose_shapes();
  void count_events(bool are_all);

  Totals& totals_;
  bool keeps_all_;
  Seen seen_;
  std::vector<Event> events_;
  std::vector<Sources::Id> sources_;
  uint8_t next_sources_ = 0;
};

}  // namespace rk::cli
