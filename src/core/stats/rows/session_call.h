#pragma once

#include "core/stats/rows/cells.h"
#include "core/stats/session/shared.h"

namespace rk::stats {

// For rk_sessions: a row with the fingerprint, the text and the tags of the statement that arrived then, if
// the slot shows that one.
void add_call_of_session(Shared& shared, size_t slot, int32_t pid, Time arrival, Cells& cells);

}  // namespace rk::stats
