// Gives each symptom its kind of finding, and lets a specific cause replace a general one.
#pragma once

#include <span>
#include <vector>

#include "core/stats/findings/findings.h"
#include "core/stats/findings/symptoms.h"

namespace rk::stats {

// The symptoms are in the order of their kinds. `range` has the texts and waits of the shapes that they name.
std::vector<Finding> judge(std::span<const Symptom> symptoms, const Slices& slices, const Period& range,
                           Interrupt& interrupt);

}  // namespace rk::stats
