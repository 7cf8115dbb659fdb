// With log_statement on, a statement is logged when it starts and its duration when it ends, and other
// sessions write in between. This gives each entry its session, and each such duration to its statement. If
// only pgaudit has logged the statement, the duration goes to that record.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/log/calls/entry_queue.h"
#include "core/log/prefix/prefix.h"
#include "core/log/prefix/session_survey.h"

namespace rk::log {

class LateDurations {
 public:
  struct Sighting {
    Event event;
    Entry* entry;  // Null for a message that gives none.
    double duration_ms;
    Timestamp time;
    int64_t query_id;
    uint64_t origin;
    uint64_t names;  // A hash of user and database, which stands in for a missing process id.
    int64_t place;
    int32_t pid;
    bool pid_is_certain;
  };

  explicit LateDurations(EntryQueue& queue) : queue_(queue) {}

  void read_newest_first() { is_newest_first_ = true; }
  bool has_seen_any() const { return has_seen_any_; }

  void add(const Sighting& sighting, std::string_view prefix, Interrupt& interrupt);

  // Until the prefix is understood, sightings are only noted. This settles for the best answer so far, and
  // must come before an entry is set aside. False if nothing was noted.
  bool end_survey(Interrupt& interrupt);

  void stop_waiting(Entry& entry);
  void finish(Interrupt& interrupt);

 private:
  struct Noted {
    Sighting sighting;
    std::string prefix;
  };

  void apply(const Sighting& sighting, std::string_view prefix);
  void apply_audit(Entry& audit);
  void apply_newest_first(const Sighting& sighting, uint64_t session);
  static void give_duration(Entry& entry, const Sighting& duration);

  EntryQueue& queue_;
  std::map<uint64_t, Entry*> waiting_;       // By session.
  std::map<uint64_t, Sighting> read_early_;  // Likewise: durations whose statement is yet to be read.
  bool is_newest_first_ = false;
  bool has_seen_any_ = false;

  SessionSurvey survey_;
  std::vector<Noted> noted_;
  size_t noted_bytes_ = 0;
  bool is_settled_ = false;
  bool trusts_guess_ = true;
  std::optional<Place> place_;
};

}  // namespace rk::log
