// Finds the query in what an entry has gathered: a plan, an audit record, or the text that an EXECUTE runs.
#pragma once

#include <cstdint>

#include "core/base/interrupt.h"
#include "core/log/calls/entry.h"

namespace rk::log {

enum class Finding : uint8_t { kQuery, kNoQuery, kMalformed };

// Sets the entry's query, and what else follows from its text. Linear time.
Finding find_query(Entry& entry, Interrupt& interrupt);

}  // namespace rk::log
