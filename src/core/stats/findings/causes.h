// What the details of a shape prove about a symptom. Each gives nothing unless one detail accounts for most
// of it.
#pragma once

#include <optional>

#include "core/stats/findings/symptoms.h"

namespace rk::stats {

inline double amount(const Figures& figures, Figure figure) { return static_cast<double>(figures[figure]); }

inline double per(const Figures& figures, Figure figure, Figure count) {
  return amount(figures, figure) / std::max(amount(figures, count), 1.0);
}

// By one figure. Null if none has any of it.
const Detail* greatest(const Account& account, DetailKind kind, Figure figure);

// The label of the sender that a wait was for. Empty if it was for none.
std::string_view holder_in(const Detail& wait);

// Whether the shape spent most of `time` waiting for locks.
bool is_held_up(const Symptom& symptom, double time);

// Its longest wait for another shape's lock. Null if it had none.
const Detail* wait_for_blocker(const Symptom& symptom);

// Whether it writes far more to temporary files than before.
bool spills(const Symptom& symptom);

// For kSlower: whether most calls were slow, and not just a few that met a stall.
bool are_most_slow(const Symptom& symptom);

struct PlanChange {
  const Detail& former;
  const Detail& slower;

  double lost() const;
};

// For kSlower: a plan that is slow, and was rare or unknown before.
std::optional<PlanChange> slower_plan(const Symptom& symptom);

// For kIsNew: a slow plan that began when a quick one had ended.
std::optional<PlanChange> replaced_plan(const Symptom& symptom);

// For kSlower: a source whose calls are slow, while those of the others are not.
const Detail* slow_source(const Symptom& symptom);

// For kMoreCalls: a source that sends the further calls, while the others go on.
const Detail* busy_source(const Symptom& symptom);

// A source that has nearly all of a figure, but not all calls from before and during the symptom.
const Detail* main_source(const Symptom& symptom, Figure figure);

}  // namespace rk::stats
