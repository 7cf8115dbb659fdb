// Periods in, findings out. docs/reference/findings.md has the rules, and test/unit/stats/findings_test.cpp
// an incident for each.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/interrupt.h"
#include "core/stats/period/period.h"

namespace rk::stats {

struct Finding {
  std::string_view kind;
  Key shape;
  Text text;  // The message has its encoding too.
  Time started;
  Time ended;
  double lost;  // In microseconds.
  std::string message;
};

// Whether a normalized text is that of one of our own readers.
bool reads_statistics(std::string_view query);

// Gives the time of day, as its reader wants it.
using TimeOfDay = std::function<std::string(Time)>;

// The periods that end after `since` are compared with the others, which should reach back by
// Slices::lookback. The greatest loss comes first.
std::vector<Finding> find_findings(Timeline& timeline, Time since, const TimeOfDay& time_of_day,
                                   Interrupt& interrupt);

}  // namespace rk::stats
