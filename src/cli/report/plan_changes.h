// When the listed shapes changed their plans. Plans that run side by side all along are no change.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "cli/report/report.h"

namespace rk::cli {

struct PlanChange {
  uint64_t shape;
  uint64_t plan;
  size_t period;
  bool begins;  // Otherwise the plan ran for the last time, and those beside it went on.
};

std::vector<PlanChange> plan_changes_of(const Report& report);

}  // namespace rk::cli
