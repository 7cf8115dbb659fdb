#pragma once

#include "core/stats/session/shared.h"

namespace rk::stats {

// Gives the statement that `slot` shows a place in each limit that it matches, or gives the limit that is
// full. There is no counter that could be left too high: the places are counted in the slots each time.
//
// With a `schema`, which is known only once the plan is, it judges the limits that this makes match.
const Limit* admit(Shared& shared, Slot& slot, const Limits& limits, const Source* schema = nullptr);

}  // namespace rk::stats
