#pragma once

#include "core/base/vector_config.h"

#include <hwy/targets.h>

#include <cstdint>

namespace rk::testing {

// Calls check(name) with dispatch forced to each compiled target that this processor runs, the portable one
// too.
template <class Check>
void for_each_vector_target(Check&& check) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    check(hwy::TargetName(target));
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace rk::testing
