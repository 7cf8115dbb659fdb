// Adds what a server counted between two readings to the totals.
#pragma once

#include "cli/live/counters.h"
#include "cli/report/totals.h"

namespace rk::cli {

void add_to_totals(std::optional<uint64_t> fingerprint, const ShapeCounters& counted, Time from, Time to,
                   const std::vector<std::string>& tags, Totals& totals);

}  // namespace rk::cli
