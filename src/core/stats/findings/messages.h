// The sentences of the findings. Each is to follow "From 03:00:00 to 03:05:00, ".
#pragma once

#include <string>
#include <string_view>

#include "core/stats/findings/causes.h"

namespace rk::stats::message {

// `holder` is the label of a sender. It and the last two may be empty.
std::string lock(const Key& shape, std::string_view holder, double waited, double longest,
                 std::string_view waiter);
std::string deadlocks(const Symptom& symptom);
std::string loop(const Symptom& symptom, const Detail* heaviest, std::string_view parent);
std::string idle(const Symptom& symptom);
std::string plan(const Symptom& symptom, const PlanChange& change);
std::string slow_source(const Symptom& symptom, const Detail& source);
std::string slower(const Symptom& symptom);
// The first sentence of `errors`.
std::string failures(const Symptom& symptom);
std::string errors(const Symptom& symptom);
std::string more_calls(const Symptom& symptom);
std::string busy_source(const Symptom& symptom, const Detail& source);
std::string long_call(const Symptom& symptom, bool has_ended);

}  // namespace rk::stats::message
