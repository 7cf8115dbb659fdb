// Finds the shapes of a baseline again after a release has corrected their texts.
#pragma once

#include <cstdint>

#include "cli/report/baseline.h"
#include "cli/report/totals.h"

namespace rk::cli {

// Gives the shapes of a baseline of earlier rules the fingerprints that they have in `totals`. Shapes that
// have become one are added up. Time is linear in the texts, sorting aside.
void carry_over(Baseline& baseline, const Totals& totals, uint32_t folds);

}  // namespace rk::cli
