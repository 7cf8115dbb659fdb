// What the details of a shape prove about a symptom. Each gives null unless one detail accounts for most of
// it.
#pragma once

#include "core/stats/findings/symptoms.h"

namespace rk::stats {

inline double amount(const Figures& figures, Figure figure) { return static_cast<double>(figures[figure]); }

inline double per(const Figures& figures, Figure figure, Figure count) {
  return amount(figures, figure) / std::max(amount(figures, count), 1.0);
}

// By one figure. Null if none has any of it.
const Detail* greatest(const Account& account, DetailKind kind, Figure figure);

// Whether the shape spent most of `time` waiting for locks.
bool is_held_up(const Symptom& symptom, double time);

// For kSlower: a plan that is slow, and was rare or unknown before.
const Detail* slower_plan(const Symptom& symptom);

// For kSlower: a source whose calls are slow, while those of the others are not.
const Detail* slow_source(const Symptom& symptom);

// For kMoreCalls: a source that sends the further calls, while the others go on as before.
const Detail* busy_source(const Symptom& symptom);

}  // namespace rk::stats
