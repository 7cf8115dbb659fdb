// Finds by trial the number in an unknown prefix that tells sessions apart: it is the one under which the
// most durations meet a waiting statement.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string_view>
#include <vector>

#include "core/log/prefix/prefix_numbers.h"

namespace rk::log {

// What a message does to its session's waiting statement.
enum class Event : uint8_t { kStart, kDuration, kEndWithoutDuration };

class SessionSurvey {
 public:
  void observe(Event event, std::string_view prefix, int32_t guessed_pid);

  // The pairs of a statement and a duration, if all were one session.
  size_t pairs() const { return one_session_.pairs; }

  // Whether the guessed process ids do as well as anything else.
  bool confirms_guess() const;

  // Nothing means that the log reads best as a single session's.
  std::optional<Place> choice() const;

 private:
  struct Trial {
    std::set<uint64_t> waiting{};
    size_t pairs = 0;

    void apply(Event event, uint64_t session);
  };

  // How a place in the prefix fares as the session's number.
  struct Candidate {
    Place place;
    uint64_t first_value;
    Trial trial{};
    size_t sightings = 0;
    bool varies = false;
    bool ruled_out = false;
  };

  void observe(Event event, PrefixNumbers::Number number);
  const Candidate* best() const;

  std::vector<Candidate> candidates_;
  Trial one_session_;
  Trial guess_;
  bool guess_is_missing_ = false;
};

}  // namespace rk::log
