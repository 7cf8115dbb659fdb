// When a model gains or loses a field, an ORM sends new shapes in place of the old.
#pragma once

#include <cstdint>
#include <unordered_map>

#include "cli/report/baseline.h"
#include "cli/report/totals.h"

namespace rk::cli {

// By the fingerprint of a shape that the baseline lacks.
using Forerunners = std::unordered_map<uint64_t, const EarlierShape*>;

// A forerunner differs only in its lists of columns, and at least half of the words in those are shared.
Forerunners find_forerunners(const Baseline& baseline, const Totals& totals);

}  // namespace rk::cli
