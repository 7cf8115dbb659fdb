// With log_statement on, a statement is logged when it starts and its duration when it ends, and other
// sessions write in between. The prefix is unknown, so the number in it that tells sessions apart is found by
// trial: it is the one under which the most durations meet a waiting statement.
#pragma once

#include <cstddef>
#include <string_view>

#include "core/base/buffer.h"
#include "core/base/interrupt.h"

namespace rk::log {

// A statement may be forgotten once this many later sessions have logged one.
inline constexpr size_t kRememberedSessions = 16384;

// One element for each statement that was logged without a duration, in order: the duration that its session
// logged later, or NaN. The result may end early where only NaNs would follow. Linear time.
Buffer<double> find_late_durations(std::string_view log, Interrupt& interrupt);

}  // namespace rk::log
