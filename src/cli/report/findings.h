// The sentences with which a report opens.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/report/totals.h"

namespace rk::cli {

struct Report;

struct Finding {
  std::string kind;
  uint64_t fingerprint = 0;  // 0 if it is about no shape.
  Seen seen{};
  std::optional<double> lost_ms{};
  std::string message{};
  std::string text{};  // Of its shape, in case the report lacks that.
};

// The core's message without "From 03:00:00 to 03:05:00, ". A report gives the times on its own clock.
std::string without_times(std::string_view message);

// What the core finds in the periods that end after `since`. The messages name neither times nor shapes yet.
std::vector<Finding> incidents_in(Periods& periods, int64_t since);

// The incidents, and what else stands out. What matters most comes first.
std::vector<Finding> findings_of(const Report& report);

}  // namespace rk::cli
